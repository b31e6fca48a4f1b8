"""A round's copy of the calibrations that its artefacts have had over the years."""
