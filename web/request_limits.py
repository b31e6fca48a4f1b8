"""The words for a request that is past one of Django's limits, on a page and in the API."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.utils.translation import gettext as _


def too_much_text() -> str:
    message = _("The form holds more than %(limit)g MB of text, which is the limit.")
    return message % {"limit": round(settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20, 1)}


def too_many_fields() -> str:
    message = _("The form has more than %(limit)d fields, which is the limit.")
    return message % {"limit": settings.DATA_UPLOAD_MAX_NUMBER_FIELDS}


def limit_passed(error: BaseException | None) -> str:
    """Name the limit that this error reports, if it reports one."""
    if isinstance(error, RequestDataTooBig):
        return too_much_text()
    if isinstance(error, TooManyFieldsSent):
        return too_many_fields()
    if isinstance(error, TooManyFilesSent):
        message = _("The form has more than %(limit)d files, which is the limit.")
        return message % {"limit": settings.DATA_UPLOAD_MAX_NUMBER_FILES}
    return ""
