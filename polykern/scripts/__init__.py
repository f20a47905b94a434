"""Sage's syntax: from a script's text to Python, and the surroundings in which it runs."""
