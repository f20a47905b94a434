"""The ideal, and what is done with it: one subject a module."""
