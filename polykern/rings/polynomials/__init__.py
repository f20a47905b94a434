"""The polynomial and its ring, whose methods call plain functions: one module a subject."""
