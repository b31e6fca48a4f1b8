"""What users are told when the disk is full, the database is away, a file is lost or a request
cannot be read."""

import errno
import json
import sys

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from documents.models import NotRetrieved
from web.request_limits import limit_passed, too_many_fields, too_much_text

_CANNOT_WRITE = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO}


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's last resort, which it calls while the exception is still being handled."""
    error = sys.exc_info()[1]
    if isinstance(error, NotRetrieved):
        return render(request, "documents/not_retrieved.html", {"cause": error}, status=503)
    is_disk = isinstance(error, OSError) and error.errno in _CANNOT_WRITE
    if not (is_disk or isinstance(error, OperationalError | InterfaceError)):
        return defaults.server_error(request)
    cause = _("The site cannot reach or store its records just now. Try again in a few minutes.")
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": cause}, status=503)
    return HttpResponse(render_to_string("500.html", {"cause": cause}), status=503)


def _how_to_send_less() -> str:
    return _("Upload a large table as a file, or enter it in parts.")


def form_limits() -> str:
    """Give the limits as JSON, for a page to stop a form before it loses what was typed."""
    advice = _how_to_send_less()
    limits = {
        "bytes": [settings.DATA_UPLOAD_MAX_MEMORY_SIZE, f"{too_much_text()} {advice}"],
        "fields": [settings.DATA_UPLOAD_MAX_NUMBER_FIELDS, f"{too_many_fields()} {advice}"],
    }
    return json.dumps(limits)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer a request that Django refused before a view could read it."""
    title, advice = _("The request cannot be read"), _("Then send it again.")
    if cause := limit_passed(exception):
        title, advice = _("The form is too large"), _how_to_send_less()
    elif isinstance(exception, DisallowedHost):
        cause = _(
            "The site does not answer under this name. Its administrator sets the address with "
            "RINGTRIAL_SITE_URL."
        )
    else:
        cause = _("The request arrived incomplete or damaged.")
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": cause, "fields": {}}, status=400)
    context = {
        "title": title,
        "cause": cause,
        "advice": advice,
        "is_form": request.method == "POST",
    }
    return HttpResponse(render_to_string("400.html", context), status=400)
