import uuid
from typing import Any

from django.db import migrations, models


def fill(apps: Any, _editor: Any) -> None:
    """Give each calibration and its editions the name that their records have been printing."""
    calibrations = apps.get_model("calibration", "Calibration").objects
    for id, name in list(calibrations.values_list("id", "instrument__title")):
        calibrations.filter(id=id).update(instrument_name=name, origin=id)
    editions = apps.get_model("accounts", "Edition").objects
    instruments = editions.filter(kind="calibration.instrument").order_by("edition")
    names = {str(id): title for id, title in instruments.values_list("work_id", "title")}
    for kept in editions.filter(kind="calibration.calibration").iterator(chunk_size=20):
        name = names.get(str(kept.state["instrument_id"]), "")
        kept.state = {"instrument_name": name, "origin": str(kept.work_id)} | kept.state
        kept.save(update_fields=["state"])


class Migration(migrations.Migration):
    dependencies = [("calibration", "0002_first_editions")]

    operations = [
        migrations.AddField(
            model_name="calibration",
            name="instrument_name",
            field=models.CharField(default="", max_length=200),
        ),
        migrations.AddField(
            model_name="calibration",
            name="origin",
            field=models.UUIDField(default=uuid.uuid4, help_text="Its own id, which copies keep."),
        ),
        migrations.RunPython(fill, migrations.RunPython.noop),
    ]
