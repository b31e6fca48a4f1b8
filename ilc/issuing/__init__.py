"""Assemble, issue, amend, render and serve reports."""
