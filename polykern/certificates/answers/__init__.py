"""Checking the certificate of a status: optimal, infeasible or unbounded. No search runs here."""
