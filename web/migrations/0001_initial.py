from django.conf import settings
from django.db import migrations, models
from django.utils import timezone


class Migration(migrations.Migration):
    dependencies = [("accounts", "0005_move_to_web")]

    # Three models move from accounts to web, and their tables stay as they are.
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    "CacheEntry",
                    [
                        (
                            "cache_key",
                            models.CharField(max_length=255, primary_key=True, serialize=False),
                        ),
                        ("value", models.TextField()),
                        ("expires", models.DateTimeField(db_index=True)),
                    ],
                    {"db_table": "accounts_cacheentry"},
                ),
                migrations.CreateModel(
                    "SentForm",
                    [
                        (
                            "digest",
                            models.CharField(max_length=64, primary_key=True, serialize=False),
                        ),
                        ("sent_at", models.DateTimeField(default=timezone.now)),
                        (
                            "led_to",
                            models.TextField(
                                blank=True, help_text="Empty while the request is being answered."
                            ),
                        ),
                        (
                            "user",
                            models.ForeignKey(
                                on_delete=models.CASCADE,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    {"db_table": "accounts_sentform"},
                ),
                migrations.CreateModel(
                    "Tally",
                    [
                        ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                        ("count", models.PositiveIntegerField(default=1)),
                        ("ends_at", models.DateTimeField()),
                    ],
                    {"db_table": "accounts_tally"},
                ),
            ]
        )
    ]
