"""Calculations on a round's plain values. Nothing here needs a database."""
