"""Backing up a whole site, and restoring it. docs/records.md describes the file."""
