"""What is done with ideals, one subject a module. The class itself is in ``rings/ideal.py``."""
