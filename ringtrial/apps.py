from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "ringtrial"

    def ready(self) -> None:
        # Not in the package's __init__, which the calculating commands import too.
        import ringtrial.celery  # noqa: F401
