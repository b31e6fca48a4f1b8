from typing import Any

from django.db import migrations

from accounts.editions.state import keep_first_editions

MODELS = ["calibration.Instrument", "calibration.Calibration"]


def keep(apps: Any, _editor: Any) -> None:
    keep_first_editions(apps, *MODELS)


class Migration(migrations.Migration):
    dependencies = [("calibration", "0001_initial"), ("accounts", "0009_edition")]

    operations = [migrations.RunPython(keep, migrations.RunPython.noop)]
