"""Homogeneity and stability studies of the items."""
