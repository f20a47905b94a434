"""What both solving and compression ask of a model: bounds, linear programs and a first point."""
