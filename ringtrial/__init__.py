"""The site: settings, routes, Celery app, command line and demo."""

import gc

# At Python's own threshold, a fifth of a large report's time goes to searching for cycles.
gc.set_threshold(10_000)
