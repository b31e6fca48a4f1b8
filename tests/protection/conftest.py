import pytest

from ringtrial import protection


@pytest.fixture
def limited(settings, db):
    """The limits of a real site. Calling it allows only so many requests of some kinds."""
    settings.RATE_LIMITS = protection.site_limits(1)
    settings.ACCOUNT_RATE_LIMITS = protection.account_limits(1)

    def allow(requests, *limits):
        settings.RATE_LIMITS |= dict.fromkeys(limits, (requests, 3600))

    return allow
