"""A plain Model in, an answer out."""
