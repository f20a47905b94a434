"""Exact integer programming in few variables, after Lenstra."""
