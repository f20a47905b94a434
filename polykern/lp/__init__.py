"""Linear programs: HiGHS proposes a basis or multipliers, and exact arithmetic decides."""
