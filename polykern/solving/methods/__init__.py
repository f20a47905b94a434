"""The solving methods, one a file or folder. Each has a ``METHOD``, which ``catalogue.py`` lists."""
