"""Sections that a provider keeps for its reports."""
