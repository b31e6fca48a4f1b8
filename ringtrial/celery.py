"""The Celery app. Workers start with `ringtrial worker`, or `celery -A ringtrial worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ringtrial.settings")

app = Celery("ringtrial")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# Celery's current app is per thread, and requests are served on many.
app.set_default()
