"""Readers and writers of model files, a format a module. Private: import from ``polykern``."""
