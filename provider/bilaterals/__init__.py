"""Bilateral comparisons on request: the offer, the request, and the round that it becomes."""
