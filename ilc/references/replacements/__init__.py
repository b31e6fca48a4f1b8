"""Specimens that take the place of a broken artefact."""
