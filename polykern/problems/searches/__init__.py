"""The exact searches behind the problems' own ``solve``."""
