from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("accounts", "0004_members_and_mail")]

    # Three models move from accounts to web, and their tables stay as they are.
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.DeleteModel("CacheEntry"),
                migrations.DeleteModel("SentForm"),
                migrations.DeleteModel("Tally"),
            ]
        )
    ]
