from typing import Any

import django.db.models.deletion
from django.db import migrations, models

from ilc.audit.hashing import HASHED, START, event_hash


def chain_existing_events(apps: Any, schema_editor: Any) -> None:
    events, heads = (apps.get_model("ilc", name).objects for name in ("AuditEvent", "AuditHead"))
    for round_id in list(events.order_by().values_list("round", flat=True).distinct()):
        trail, head = list(events.filter(round=round_id).order_by("id")), START
        for event in trail:
            event.previous = head
            event.sha256 = head = event_hash(*(getattr(event, name) for name in HASHED))
        events.bulk_update(trail, ["previous", "sha256"], batch_size=200)
        heads.create(round_id=round_id, events=len(trail), sha256=head)
    # PostgreSQL alters no table that has checks waiting.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("ilc", "0002_proficiency")]

    operations = [
        migrations.CreateModel(
            name="AuditHead",
            fields=[
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="audit_head",
                        serialize=False,
                        to="ilc.round",
                    ),
                ),
                ("events", models.PositiveIntegerField(default=0)),
                ("sha256", models.CharField(default=START, max_length=64)),
            ],
        ),
        migrations.AddField(
            model_name="auditevent",
            name="previous",
            field=models.CharField(
                default="", help_text="The hash of the round's event before.", max_length=64
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="auditevent",
            name="sha256",
            field=models.CharField(default="", max_length=64),
            preserve_default=False,
        ),
        migrations.RunPython(chain_existing_events, migrations.RunPython.noop),
        migrations.AddConstraint(
            model_name="auditevent",
            constraint=models.CheckConstraint(
                condition=models.Q(("sha256", ""), _negated=True), name="event_chained"
            ),
        ),
    ]
