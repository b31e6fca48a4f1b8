"""The sections of a report. `contents` lists them."""
