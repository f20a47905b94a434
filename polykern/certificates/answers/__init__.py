"""The checker of answers: a model and a certificate in, a status or a refusal out. It knows no search."""
