from typing import Any

from django.db import migrations


def file_stored_damage(apps: Any, editor: Any) -> None:
    alias = editor.connection.alias
    reports = apps.get_model("ilc", "DamageReport").objects.using(alias)
    stops = apps.get_model("ilc", "Stop").objects.using(alias)
    for stop in stops.exclude(condition__in=["", "good"]):
        reports.create(
            stop=stop,
            number=1,
            condition=stop.condition,
            note=stop.note,
            photo_id=stop.photo_id,
            is_open=stop.damage_is_open,
        )


class Migration(migrations.Migration):
    dependencies = [("ilc", "0006_taking_back_and_damage_reports")]

    operations = [migrations.RunPython(file_stored_damage, migrations.RunPython.noop)]
