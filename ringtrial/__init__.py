"""The site: settings, routes, Celery app, command line and demo."""

import aliases  # noqa: F401
