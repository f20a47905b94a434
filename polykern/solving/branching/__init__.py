"""Our own branch and bound: HiGHS steers, and a node is closed only by exact arithmetic."""
