from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ilc", "0010_untouched_checklists"),
    ]

    operations = [
        migrations.AddField(
            model_name="measurand",
            name="reasons",
            field=models.JSONField(
                default=dict, help_text="By part of the rule; `reason` joins them."
            ),
        ),
        migrations.AlterField(
            model_name="measurand",
            name="reason",
            field=models.TextField(blank=True, help_text="For the changes after publication."),
        ),
    ]
