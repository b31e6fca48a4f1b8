"""Bring a laboratory's saved budgets and its CMC to a round's measurands."""
