import django.db.models.deletion
from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

import documents.fields
import documents.models
import ilc.core.wording
from ilc.core.plan import point_name

KEPT = ["id", "artefact_id", "position", "quantity", "nominal", "unit", "label", "error_unit"]
KEPT += ["U_ceiling", "U_transport"]
AS_BEFORE = {"method": "reference-laboratory", "score": "En", "sigma_rule": "none"}


def move_points(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """Each point keeps its id, which forms and snapshots hold."""
    Measurand, Scoring = apps.get_model("ilc", "Measurand"), apps.get_model("ilc", "Scoring")
    Measurand.objects.bulk_create(
        Measurand(name=point_name(row["nominal"], row["unit"], row["label"])[:200], **row)
        for row in apps.get_model("ilc", "Point").objects.values(*KEPT)
    )
    rounds = apps.get_model("ilc", "Round").objects.filter(kind="calibration")
    rounds.update(asks_certificates=True)
    Scoring.objects.bulk_create(
        Scoring(round_id=id, U_required=True, **AS_BEFORE)
        for id in rounds.values_list("id", flat=True)
    )
    # PostgreSQL alters no table that has checks pending.
    editor.connection.check_constraints(["ilc_measurand", "ilc_scoring"])


class Migration(migrations.Migration):
    dependencies = [
        ("ilc", "0011_reasons_by_part"),
    ]

    operations = [
        migrations.AddField(
            model_name="leftout",
            name="is_scored",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="measurand",
            name="U_ceiling",
            field=documents.models.ReportedNumberField(
                blank=True,
                null=True,
                validators=[documents.fields.above_zero],
                verbose_name="ceiling for U_ref",
            ),
        ),
        migrations.AddField(
            model_name="measurand",
            name="U_transport",
            field=documents.models.ReportedNumberField(
                blank=True,
                null=True,
                validators=[documents.fields.not_negative],
                verbose_name="transport U",
            ),
        ),
        migrations.AddField(
            model_name="measurand",
            name="error_unit",
            field=models.CharField(blank=True, max_length=30, verbose_name="unit of error and U"),
        ),
        migrations.AddField(
            model_name="measurand",
            name="label",
            field=models.CharField(blank=True, max_length=50, verbose_name="label"),
        ),
        migrations.AddField(
            model_name="measurand",
            name="nominal",
            field=documents.models.ReportedNumberField(
                blank=True, null=True, verbose_name="nominal value"
            ),
        ),
        migrations.AddField(
            model_name="measurand",
            name="quantity",
            field=models.CharField(blank=True, max_length=100, verbose_name="quantity"),
        ),
        migrations.AddField(
            model_name="measurand",
            name="withdrawal_reason",
            field=models.TextField(blank=True, help_text="If it is withdrawn from scoring."),
        ),
        migrations.AddField(
            model_name="round",
            name="asks_certificates",
            field=models.BooleanField(
                default=False,
                help_text="The evaluator checks it against the results, and the report comments on it.",
                verbose_name="Each laboratory sends its certificate",
            ),
        ),
        migrations.AddField(
            model_name="scoring",
            name="check_method",
            field=models.CharField(
                blank=True,
                choices=ilc.core.wording.check_names,
                help_text="Beside a reference or certified value. No verdict rests on it.",
                max_length=30,
                verbose_name="consensus shown as a check",
            ),
        ),
        migrations.AlterField(
            model_name="measurand",
            name="name",
            field=models.CharField(max_length=200, verbose_name="measurand"),
        ),
        migrations.RunPython(move_points),
        migrations.AlterField(
            model_name="result",
            name="point",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="point_results",
                to="ilc.measurand",
            ),
        ),
        migrations.AlterField(
            model_name="referenceresult",
            name="point",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="reference_results",
                to="ilc.measurand",
            ),
        ),
        migrations.AlterField(
            model_name="statedcmc",
            name="point",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="ilc.measurand"
            ),
        ),
        migrations.DeleteModel(
            name="Point",
        ),
        migrations.CreateModel(
            name="Point",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("ilc.measurand",),
        ),
    ]
