"""Looking for a good feasible point within a budget of work. Every point is checked exactly."""
