"""Watching the artefact's drift, choosing a method for it, and replacing a broken one."""
