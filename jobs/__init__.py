"""Background jobs: a database row first, a Celery message second."""

import aliases  # noqa: F401
