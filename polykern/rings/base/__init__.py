"""The rings that coefficients lie in, each one class behind one interface."""
