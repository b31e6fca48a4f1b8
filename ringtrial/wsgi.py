import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from ringtrial.proxy import behind_proxies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ringtrial.settings")

application = behind_proxies(
    get_wsgi_application(), settings.PROXIES, is_https=settings.SITE_URL.startswith("https:")
)
