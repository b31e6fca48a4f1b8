from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from documents.blocks import Document
from documents.models import download
from documents.pdf import render_pdf
from ringtrial.validation.record import document_of, recompute
from web.pages import SignedInRequest
from web.rate_limits import limited


def _fresh(request: SignedInRequest) -> Document:
    return document_of(recompute(), timezone.now(), settings.SITE_URL, request.user.name)


@login_required
@limited("calculation")
def validation(request: SignedInRequest) -> HttpResponse:
    return render(request, "validation.html", {"document": _fresh(request)})


@login_required
@limited("document")
def validation_pdf(request: SignedInRequest) -> HttpResponseBase:
    document = _fresh(request)
    return download(render_pdf(document), f"{document.identifier}.pdf")
