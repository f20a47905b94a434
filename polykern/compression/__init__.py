"""A plain Model in; a smaller Model, its certificate and its report out."""
