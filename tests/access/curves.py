from tests.access.rules import RULES

RULES |= {}


def enrich(play, moment):
    """Add the ids and secrets when `moment` is "enrolled"."""
