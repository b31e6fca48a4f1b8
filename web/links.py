from django.conf import settings
from django.urls import reverse


def site_link(route: str, *args: object) -> str:
    """Give a page's whole address, for use outside a request."""
    return settings.SITE_URL + reverse(route, args=args)
