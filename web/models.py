"""What the site remembers of the last minutes' requests. The tables keep their released names."""

from django.conf import settings
from django.db import models
from django.utils import timezone


class Tally(models.Model):
    """The requests that one user or address has made in a rate limit's present period."""

    key = models.CharField(primary_key=True, max_length=64)
    count = models.PositiveIntegerField(default=1)
    ends_at = models.DateTimeField()

    class Meta:
        db_table = "accounts_tally"

    def __str__(self) -> str:
        return self.key


class CacheEntry(models.Model):
    """The table of Django's database cache, where allauth keeps its counts and used codes."""

    cache_key = models.CharField(primary_key=True, max_length=255)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)

    class Meta:
        db_table = "accounts_cacheentry"

    def __str__(self) -> str:
        return self.cache_key


class SentForm(models.Model):
    """A form that was sent a moment ago, so that a second click can be recognised."""

    digest = models.CharField(max_length=64, primary_key=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)
    led_to = models.TextField(blank=True, help_text="Empty while the request is being answered.")

    class Meta:
        db_table = "accounts_sentform"

    def __str__(self) -> str:
        return self.digest
