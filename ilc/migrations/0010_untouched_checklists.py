from typing import Any

from django.db import migrations


def forget_untouched_checklists(apps: Any, editor: Any) -> None:
    """A checklist that was left alone used to be stored as failing every item.

    The audit trail keeps what was stored. A round with a final report keeps what that printed.
    """
    ticks = apps.get_model("ilc", "Tick").objects.using(editor.connection.alias)
    touched = ticks.filter(is_met=True).values("participation")
    open_ticks = ticks.exclude(participation__round__reports__kind="final")
    open_ticks.exclude(participation__in=touched).delete()


class Migration(migrations.Migration):
    dependencies = [("ilc", "0009_invitation_mail_and_separate_laboratories")]

    operations = [migrations.RunPython(forget_untouched_checklists, migrations.RunPython.noop)]
