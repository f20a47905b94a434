"""What every layer uses: exact numbers, the model, interval arithmetic, limits, errors and processes."""
