from typing import Any

import django.db.models.deletion
from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

import documents.models

# Numbers are text in both tables, so every digit is kept.
COPY = """
    INSERT INTO ilc_measuredresult
        (submission_id, measurand_id, replicates, censored, "U", k, coverage, method, mean, sensor)
    SELECT submission_id, point_id, value, '', "U", k, coverage, '', mean, sensor
    FROM ilc_result ORDER BY id
"""


def as_result(at_point: dict[str, Any]) -> dict[str, Any]:
    others = {key: value for key, value in at_point.items() if key not in ("point", "value")}
    return {"measurand": at_point["point"], "values": [at_point["value"]], **others}


def move_results(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """The results for measurands keep their ids, by which they are left out."""
    editor.execute(COPY)
    for pending in apps.get_model("ilc", "PendingSubmission").objects.all():
        if typed := pending.typed:
            typed["results"] = [
                *map(as_result, typed.get("results", [])),
                *typed.pop("measured", []),
            ]
            pending.save(update_fields=["typed"])
    # PostgreSQL alters no table that has checks pending.
    editor.connection.check_constraints(["ilc_measuredresult"])


class Migration(migrations.Migration):
    dependencies = [
        ("ilc", "0012_one_table_of_measurands"),
    ]

    operations = [
        migrations.AddField(
            model_name="measuredresult",
            name="mean",
            field=documents.models.ReportedNumberField(
                help_text="The measured mean at a point.", null=True
            ),
        ),
        migrations.AddField(
            model_name="measuredresult",
            name="sensor",
            field=models.TextField(blank=True),
        ),
        migrations.RunPython(move_results),
        migrations.DeleteModel(name="Result"),
        migrations.RemoveConstraint(model_name="measuredresult", name="one_measured_result"),
        migrations.RenameModel(old_name="MeasuredResult", new_name="Result"),
        migrations.AlterField(
            model_name="result",
            name="submission",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="results",
                to="ilc.submission",
            ),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.UniqueConstraint(
                fields=("submission", "measurand"), name="one_result"
            ),
        ),
    ]
