import hashlib
from typing import Any

from django.core.signing import Signer
from django.db import migrations, models


def hash_sent_links(apps: Any, editor: Any) -> None:
    signer = Signer(salt="accounts.memberinvitation", sep="~")
    invitations = apps.get_model("accounts", "MemberInvitation").objects.using(
        editor.connection.alias
    )
    for each in invitations.all():
        each.sha256 = hashlib.sha256(signer.sign(each.id.hex).encode()).hexdigest()
        each.save(update_fields=["sha256"])


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CacheEntry",
            fields=[
                ("cache_key", models.CharField(max_length=255, primary_key=True, serialize=False)),
                ("value", models.TextField()),
                ("expires", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("count", models.PositiveIntegerField(default=1)),
                ("ends_at", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="memberinvitation",
            name="sha256",
            field=models.CharField(default="", help_text="Of the link's token.", max_length=64),
        ),
        migrations.AddField(
            model_name="organisation",
            name="requires_second_factor",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.RunPython(hash_sent_links, migrations.RunPython.noop),
    ]
