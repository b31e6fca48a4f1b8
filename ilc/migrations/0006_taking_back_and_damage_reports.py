import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_sent_form"),
        ("documents", "0001_initial"),
        ("ilc", "0005_report_number"),
    ]

    operations = [
        migrations.CreateModel(
            name="DamageReport",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("number", models.PositiveIntegerField()),
                (
                    "reported_at",
                    models.DateTimeField(help_text="Null if it was not recorded.", null=True),
                ),
                (
                    "condition",
                    models.CharField(
                        choices=[
                            ("good", "In good order"),
                            ("packaging_damaged", "The packaging is damaged"),
                            ("damaged", "The contents are damaged, or a part is missing"),
                        ],
                        max_length=20,
                    ),
                ),
                ("note", models.TextField()),
                ("is_open", models.BooleanField(default=True)),
                (
                    "decision",
                    models.TextField(blank=True, help_text="The organiser's, for the staff alone."),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="replacement",
            name="one_specimen",
        ),
        migrations.AddField(
            model_name="pendingsubmission",
            name="taken_back_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="pendingsubmission",
            name="taken_back_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="recall",
            name="taken_back_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="recall",
            name="taken_back_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="referencecalibration",
            name="taken_back_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="referencecalibration",
            name="taken_back_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="replacement",
            name="taken_back_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="replacement",
            name="taken_back_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="round",
            name="former_reference_laboratory",
            field=models.ForeignKey(
                help_text="The one that the present one replaced, so that this can be taken back.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.organisation",
            ),
        ),
        migrations.AddField(
            model_name="round",
            name="task_changed_at",
            field=models.DateTimeField(
                help_text="When what the laboratories are to do last changed, once published.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="taken_back_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="submission",
            name="taken_back_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AlterField(
            model_name="auditevent",
            name="action",
            field=models.CharField(
                choices=[
                    ("round_created", "Created the round"),
                    ("round_changed", "Changed the plan"),
                    ("stage_changed", "The round's stage changed"),
                    ("artefact_saved", "Saved an artefact"),
                    ("artefact_removed", "Removed an artefact"),
                    ("invited", "Sent an invitation"),
                    ("invitation_revoked", "Withdrew an invitation"),
                    ("appointed", "Took up a role"),
                    ("appointment_ended", "Ended an appointment"),
                    ("reference_chosen", "Set the reference laboratory"),
                    ("applied", "Applied to take part"),
                    ("status_changed", "Changed a laboratory's status"),
                    ("calibration_entered", "Entered a reference calibration"),
                    ("calibration_corrected", "Corrected a reference calibration"),
                    ("submitted", "Submitted results"),
                    ("submitted_on_behalf", "Entered results on a laboratory's behalf"),
                    ("corrected", "Corrected a laboratory's results"),
                    ("imported", "Imported a past round"),
                    ("certificate_handled", "Certificate"),
                    ("checklist_saved", "Edited the checklist for certificates"),
                    ("checklist_ticked", "Ticked the checklist"),
                    ("schedule_changed", "Changed the schedule"),
                    ("blocked_dates_changed", "Changed blocked dates"),
                    ("received", "Received the artefact"),
                    ("dispatched", "Sent the artefact on"),
                    ("recalled", "Recalled the artefact"),
                    ("replaced", "Replaced an artefact"),
                    ("retracted", "Took back a mistaken entry"),
                    ("upload_discarded", "Discarded results that were not confirmed"),
                    ("late_cleared", "An extension cleared a late mark"),
                    ("method_changed", "Changed the method"),
                    ("scoring_changed", "Changed the scoring"),
                    ("rule_changed", "Changed a measurand's assigned value or σ_pt"),
                    ("left_out", "Left a result out of the assigned value"),
                    ("taken_back", "Took a result back into the assigned value"),
                    ("values_given", "Entered certified or reference values"),
                    ("study_saved", "Entered a study of the items"),
                    ("amendment_opened", "Opened an amendment"),
                    ("amendment_dropped", "Dropped an amendment"),
                    ("texts_saved", "Edited the report's text"),
                    ("report_issued", "Issued a report"),
                    ("publicity_changed", "Changed who may read a report"),
                    ("commented", "Commented on the draft"),
                    ("answered", "Answered a comment"),
                ],
                max_length=40,
            ),
        ),
        migrations.AddConstraint(
            model_name="replacement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("taken_back_at", None)),
                fields=("artefact", "specimen"),
                name="one_specimen",
            ),
        ),
        migrations.AddField(
            model_name="damagereport",
            name="photo",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="documents.storedfile",
            ),
        ),
        migrations.AddField(
            model_name="damagereport",
            name="stop",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="damage_reports",
                to="ilc.stop",
            ),
        ),
        migrations.AddConstraint(
            model_name="damagereport",
            constraint=models.UniqueConstraint(fields=("stop", "number"), name="one_damage_report"),
        ),
    ]
