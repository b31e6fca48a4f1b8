"""Provisional scores for one laboratory, while the parcel travels on."""
