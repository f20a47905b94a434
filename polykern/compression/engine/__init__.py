"""Finding small weights for one subproblem. A method proposes a step, and the checker applies it."""
