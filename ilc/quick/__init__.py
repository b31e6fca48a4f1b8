"""Compare a table of results without a round: the page under Tools, and its saved work."""
