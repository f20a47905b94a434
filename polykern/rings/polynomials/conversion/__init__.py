"""To and from the polynomials of other libraries."""
