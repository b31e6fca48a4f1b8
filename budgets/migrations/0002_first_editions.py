from typing import Any

from django.db import migrations

from accounts.editions.state import keep_first_editions

MODELS = [
    "budgets.SavedBudget",
    "budgets.MoistureProfile",
    "budgets.MoistureBatch",
    "budgets.EwvSettings",
    "budgets.EwvDay",
]


def keep(apps: Any, _editor: Any) -> None:
    keep_first_editions(apps, *MODELS)


class Migration(migrations.Migration):
    dependencies = [("budgets", "0001_initial"), ("accounts", "0009_edition")]

    operations = [migrations.RunPython(keep, migrations.RunPython.noop)]
