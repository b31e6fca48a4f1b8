"""The validation record: examples with known answers, recomputed by the installed version."""
