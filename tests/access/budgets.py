from tests.access.rules import RULES

RULES |= {}


def enrich(play, moment):
    """Add this subject's ids and secrets when `moment` is "enrolled"."""
