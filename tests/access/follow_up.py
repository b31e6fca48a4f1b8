from tests.access.rules import RULES

RULES |= {}


def enrich(play, moment):
    """Add this subject's ids and secrets at "enrolled", "measured", "drafted" and "final"."""
