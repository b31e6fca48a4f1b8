"""Budgets for any model that the user types."""
