"""The reference laboratory's calibrations of the artefacts."""
