"""Instruments and their calibration curves."""
