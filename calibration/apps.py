from django.apps import AppConfig


class CalibrationConfig(AppConfig):
    name = "calibration"

    def ready(self) -> None:
        from accounts.saved_curves import register
        from calibration.saved_curves import SOURCE

        register(SOURCE)
