from django.apps import AppConfig


class IlcConfig(AppConfig):
    name = "ilc"

    def ready(self) -> None:
        import ilc.compat.attributes  # noqa: F401
