from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class JobsConfig(AppConfig):
    name = "jobs"

    def ready(self) -> None:
        # Each app's tasks module imports its job kinds, so that any process can run any job.
        autodiscover_modules("tasks")
