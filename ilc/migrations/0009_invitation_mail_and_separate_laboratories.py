import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ilc", "0008_coverage"),
        ("jobs", "0002_lanes"),
    ]

    operations = [
        migrations.AddField(
            model_name="participation",
            name="is_separate",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="From those that look like it, says the organiser.",
            ),
        ),
        migrations.AddField(
            model_name="roundinvitation",
            name="mail",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="jobs.job",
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
                    ("found_separate", "Confirmed that laboratories are separate"),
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
    ]
