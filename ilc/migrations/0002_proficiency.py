import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import documents.fields
import documents.models
import ilc.proficiency.wording


class Migration(migrations.Migration):
    dependencies = [
        ("ilc", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="round",
            name="kind",
            field=models.CharField(
                choices=[
                    ("calibration", "Calibration: an instrument travels"),
                    ("sequential", "Sequential: one item travels"),
                    ("simultaneous", "Simultaneous: everyone gets a sample"),
                ],
                default="calibration",
                max_length=20,
                verbose_name="kind of round",
            ),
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
        migrations.AlterField(
            model_name="stop",
            name="condition",
            field=models.CharField(
                blank=True,
                choices=[
                    ("good", "In good order"),
                    ("packaging_damaged", "The packaging is damaged"),
                    ("damaged", "The contents are damaged, or a part is missing"),
                ],
                max_length=20,
                verbose_name="condition",
            ),
        ),
        migrations.CreateModel(
            name="Measurand",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("position", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=100, verbose_name="measurand")),
                ("unit", models.CharField(blank=True, max_length=30, verbose_name="unit")),
                (
                    "method",
                    models.CharField(
                        blank=True,
                        choices=ilc.proficiency.wording.method_names,
                        max_length=30,
                        verbose_name="assigned value",
                    ),
                ),
                (
                    "sigma_rule",
                    models.CharField(
                        blank=True,
                        choices=ilc.proficiency.wording.sigma_rule_names,
                        max_length=20,
                        verbose_name="how σ_pt is set",
                    ),
                ),
                (
                    "sigma",
                    documents.models.ReportedNumberField(
                        blank=True,
                        null=True,
                        validators=[documents.fields.above_zero],
                        verbose_name="σ_pt",
                    ),
                ),
                (
                    "tolerance",
                    documents.models.ReportedNumberField(
                        blank=True,
                        null=True,
                        validators=[documents.fields.above_zero],
                        verbose_name="limit of the difference, %",
                    ),
                ),
                (
                    "widened",
                    models.BooleanField(
                        default=False, verbose_name="Widen σ_pt by the spread between items"
                    ),
                ),
                (
                    "announced",
                    models.JSONField(
                        help_text="The Rule as published, once it is changed.", null=True
                    ),
                ),
                (
                    "reason",
                    models.TextField(
                        blank=True, help_text="For the last change after publication."
                    ),
                ),
                (
                    "artefact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="measurands",
                        to="ilc.artefact",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="MeasuredResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "replicates",
                    models.TextField(help_text="As reported, with spaces between them."),
                ),
                ("censored", models.CharField(blank=True, max_length=1)),
                ("U", documents.models.ReportedNumberField(null=True)),
                ("k", documents.models.ReportedNumberField()),
                ("method", models.TextField(blank=True)),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="ilc.measurand",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="measured",
                        to="ilc.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["measurand__artefact__position", "measurand__position"],
            },
        ),
        migrations.CreateModel(
            name="LeftOut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.TextField()),
                (
                    "participation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="left_out",
                        to="ilc.participation",
                    ),
                ),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="left_out",
                        to="ilc.measurand",
                    ),
                ),
                (
                    "result",
                    models.ForeignKey(
                        help_text="As it stood at the time.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ilc.measuredresult",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Scoring",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=ilc.proficiency.wording.method_names,
                        default="algorithm-a",
                        max_length=30,
                        verbose_name="assigned value",
                    ),
                ),
                (
                    "median_scale",
                    models.CharField(
                        choices=[("MADe", "MADe"), ("nIQR", "nIQR")],
                        default="MADe",
                        max_length=4,
                        verbose_name="spread that goes with the median",
                    ),
                ),
                (
                    "score",
                    models.CharField(
                        choices=ilc.proficiency.wording.score_names,
                        default="z-or-z-prime",
                        max_length=20,
                        verbose_name="score that gives the verdict",
                    ),
                ),
                (
                    "sigma_rule",
                    models.CharField(
                        choices=ilc.proficiency.wording.sigma_rule_names,
                        default="robust",
                        max_length=20,
                        verbose_name="how σ_pt is set",
                    ),
                ),
                (
                    "censored",
                    models.CharField(
                        choices=ilc.proficiency.wording.censored_policy_names,
                        default="leave-out",
                        max_length=20,
                        verbose_name="a result such as <10",
                    ),
                ),
                (
                    "U_required",
                    models.BooleanField(
                        default=False, verbose_name="Every result must have an uncertainty"
                    ),
                ),
                (
                    "replicates",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="Their mean is scored. With two or more, the report also gives the precision.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="replicates asked for",
                    ),
                ),
                (
                    "methods",
                    models.TextField(
                        blank=True,
                        help_text="One on each line. A laboratory can also name another.",
                        max_length=2000,
                        verbose_name="methods to choose from",
                    ),
                ),
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scoring",
                        to="ilc.round",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ItemStudy",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("entered_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField(blank=True, help_text="For a correction.")),
                ("superseded", models.BooleanField(default=False)),
                (
                    "kind",
                    models.CharField(choices=ilc.proficiency.wording.study_names, max_length=20),
                ),
                (
                    "items",
                    models.JSONField(help_text="Each a StudiedItem, with its numbers as text."),
                ),
                ("note", models.TextField(blank=True)),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="studies",
                        to="ilc.measurand",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("superseded", False)),
                        fields=("measurand", "kind"),
                        name="one_study",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="GivenValue",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("entered_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField(blank=True, help_text="For a correction.")),
                ("superseded", models.BooleanField(default=False)),
                (
                    "kind",
                    models.CharField(choices=ilc.proficiency.wording.given_names, max_length=20),
                ),
                ("value", documents.models.ReportedNumberField()),
                ("U", documents.models.ReportedNumberField()),
                ("k", documents.models.ReportedNumberField()),
                ("certificate", models.CharField(blank=True, max_length=200)),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="given",
                        to="ilc.measurand",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("superseded", False)),
                        fields=("measurand", "kind"),
                        name="one_given",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="measuredresult",
            constraint=models.UniqueConstraint(
                fields=("submission", "measurand"), name="one_measured_result"
            ),
        ),
        migrations.AddConstraint(
            model_name="leftout",
            constraint=models.UniqueConstraint(
                fields=("participation", "measurand"), name="left_out_once"
            ),
        ),
    ]
