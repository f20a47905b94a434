"""Radicals, primes, primary components and syzygies. ``results`` is the way in.

Random choices are seeded and only steer the search: every split and every prime is proved.
"""
