"""Values that do not come from the participants: calibrations and certified values."""
