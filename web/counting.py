"""Count requests against the rate limits.

The counts are in the database, which every process shares and which works while Redis does not.
"""

import ipaddress
import math
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from web.models import CacheEntry, Tally


def address_of(request: HttpRequest) -> str:
    try:
        address = ipaddress.ip_address(request.META.get("REMOTE_ADDR", ""))
    except ValueError:
        return "unknown"
    if isinstance(address, ipaddress.IPv4Address):
        return str(address)
    # One subscriber has a whole /64 to choose from.
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def _key(limit: str, who: str) -> str:
    return salted_hmac("tally", f"{limit} {who}", algorithm="sha256").hexdigest()


def _seconds_left(tally: Tally) -> int:
    return max(1, math.ceil((tally.ends_at - timezone.now()).total_seconds()))


def wait_for(limit: str, who: str) -> int:
    """The seconds until the limit lets `who` through again: 0 if it does now. Counts nothing."""
    if limit not in settings.RATE_LIMITS:
        return 0
    spent = Tally.objects.filter(
        key=_key(limit, who), count__gte=settings.RATE_LIMITS[limit][0], ends_at__gt=timezone.now()
    ).first()
    return _seconds_left(spent) if spent else 0


def count(limit: str, who: str) -> int:
    """Count a request and give 0, or refuse it and give the seconds to wait."""
    if limit not in settings.RATE_LIMITS:
        return 0
    # Reading first keeps a flood of refused requests from queuing for the right to write.
    if wait := wait_for(limit, who):
        return wait
    (allowed, seconds), now = settings.RATE_LIMITS[limit], timezone.now()
    ends_at = now + timedelta(seconds=seconds)
    with transaction.atomic():
        locked = Tally.objects.select_for_update()
        tally, is_first = locked.get_or_create(key=_key(limit, who), defaults={"ends_at": ends_at})
        if is_first:
            return 0
        if tally.ends_at <= now:
            tally.count, tally.ends_at = 0, ends_at
        if tally.count >= allowed:
            return _seconds_left(tally)
        tally.count += 1
        tally.save()
    return 0


def forget_old_counts() -> None:
    Tally.objects.filter(ends_at__lt=timezone.now()).delete()
    CacheEntry.objects.filter(expires__lt=timezone.now()).delete()
