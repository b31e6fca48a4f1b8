"""Participants' calibration certificates, and checking them against the submitted values."""
