from collections import Counter
from typing import Any

from django.db import migrations, models


def number_reports(apps: Any, editor: Any) -> None:
    """An identifier ends in D1, D2, … or F1, F2, …, and no draft follows a final report."""
    reports = apps.get_model("ilc", "Report").objects.using(editor.connection.alias)
    rows = reports.values_list("id", "round", "kind", "identifier")
    counts: Counter[object] = Counter()
    for id, round, _kind, _identifier in sorted(
        rows, key=lambda row: (row[2] == "final", int(row[3].rpartition("-")[2][1:]))
    ):
        counts[round] += 1
        reports.filter(id=id).update(number=counts[round])
    # Readers were told with the files, and given a date that counted from the issue.
    reports.exclude(pdf=None).update(announced_at=models.F("issued_at"))


class Migration(migrations.Migration):
    dependencies = [
        ("ilc", "0004_invitation_hash"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="individualreport",
            options={"ordering": ["report__number"]},
        ),
        migrations.AlterModelOptions(
            name="report",
            options={"ordering": ["number"]},
        ),
        migrations.AddField(
            model_name="report",
            name="announced_at",
            field=models.DateTimeField(help_text="When its readers were told of it.", null=True),
        ),
        migrations.AddField(
            model_name="report",
            name="number",
            field=models.PositiveIntegerField(
                default=0, help_text="Its place among the round's reports. Clocks can be set back."
            ),
        ),
        migrations.RunPython(number_reports, migrations.RunPython.noop),
    ]
