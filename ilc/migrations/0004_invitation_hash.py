import hashlib
from typing import Any

from django.core.signing import Signer
from django.db import migrations, models


def hash_sent_links(apps: Any, editor: Any) -> None:
    signer = Signer(salt="ilc.roundinvitation", sep="~")
    invitations = apps.get_model("ilc", "RoundInvitation").objects.using(editor.connection.alias)
    for each in invitations.all():
        each.sha256 = hashlib.sha256(signer.sign(each.id.hex).encode()).hexdigest()
        each.save(update_fields=["sha256"])


class Migration(migrations.Migration):
    dependencies = [
        ("ilc", "0003_audit_chain"),
    ]

    operations = [
        migrations.AddField(
            model_name="roundinvitation",
            name="sha256",
            field=models.CharField(default="", help_text="Of the link's token.", max_length=64),
        ),
        migrations.RunPython(hash_sent_links, migrations.RunPython.noop),
    ]
