from datetime import timedelta
from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def close_spare_invitations(apps: Any, editor: Any) -> None:
    """Whoever was invited twice and accepted once had a link left that outlived their removal."""
    invitations = apps.get_model("accounts", "MemberInvitation").objects.using(
        editor.connection.alias
    )
    for used in invitations.exclude(accepted_at=None):
        invitations.filter(
            organisation=used.organisation_id,
            email=used.email,
            accepted_at=None,
            revoked_at=None,
            # Made before the other was accepted, since each lasts 30 days.
            expires_at__lte=used.accepted_at + timedelta(days=30),
        ).update(revoked_at=used.accepted_at)


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_sent_form"),
        ("jobs", "0002_lanes"),
    ]

    operations = [
        migrations.AddField(
            model_name="memberinvitation",
            name="mail",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="jobs.job",
            ),
        ),
        migrations.AddField(
            model_name="organisation",
            name="requires_second_factor_of_members",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="user",
            name="has_unproven_address",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It came by a link that its sender could copy.",
            ),
        ),
        migrations.CreateModel(
            name="FailedMail",
            fields=[
                (
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="failed_mail",
                        serialize=False,
                        to="jobs.job",
                    ),
                ),
                ("round", models.UUIDField(help_text="The one that it is about.", null=True)),
                ("is_invitation", models.BooleanField(default=False)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("recipient", "The mail server refused the recipient's address."),
                            (
                                "content",
                                "The mail server refused the message itself, perhaps as spam.",
                            ),
                            ("deferred", "The mail server asked the site to try later."),
                            (
                                "sender",
                                "The mail server refused the site's sender address, not the recipient. Whoever runs the site has to correct RINGTRIAL_FROM_EMAIL.",
                            ),
                            (
                                "login",
                                "The mail server refused the site's login, so all mail is paused. Whoever runs the site has to correct EMAIL_URL.",
                            ),
                            (
                                "relaying",
                                "The mail server does not let the site send through it as it is. Whoever runs the site has to correct EMAIL_URL, or have the site allowed.",
                            ),
                            (
                                "encryption",
                                "The site and the mail server did not agree on encryption or on a way to log in. Whoever runs the site has to check EMAIL_URL and the server's certificate.",
                            ),
                            ("unreachable", "The mail server did not answer."),
                            (
                                "other",
                                "A fault on this site stopped it. The site's log says which.",
                            ),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "reply",
                    models.TextField(
                        blank=True, help_text="The server's words on a refused recipient."
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Open"), ("sent", "Sent"), ("dropped", "Dropped")],
                        db_index=True,
                        default="open",
                        max_length=10,
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ["-job__created_at"],
            },
        ),
        migrations.RunPython(close_spare_invitations, migrations.RunPython.noop),
    ]
