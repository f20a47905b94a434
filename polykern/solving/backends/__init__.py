"""One solver a file, on rows that fit it."""
