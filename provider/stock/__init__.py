"""The artefacts that a provider keeps, with their calibrations over the years."""
