"""Moisture and dry matter by drying."""
