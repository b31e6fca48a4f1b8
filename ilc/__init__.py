"""Interlaboratory comparisons."""
