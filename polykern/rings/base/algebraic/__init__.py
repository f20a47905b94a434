"""``QQbar`` and ``AA``: algebraic numbers, which balls approximate and number fields decide."""
