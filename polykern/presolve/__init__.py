"""What solving and compression share: bound tightening, substitutions, conflicts and primal heuristics."""
