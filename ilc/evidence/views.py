"""The public page for checking a file."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from ilc.evidence.forms import CheckForm, asked_checksum
from ilc.evidence.issued import look_up
from web.pages import posted, refusals_on
from web.rate_limits import limited


@limited("calculation")
def check(request: HttpRequest) -> HttpResponse:
    form, answer = CheckForm(posted(request), request.FILES or None), None
    if form.is_valid():
        with refusals_on(form):
            answer = look_up(asked_checksum(**form.cleaned_data))
            form = CheckForm()
    return render(request, "ilc/evidence/check.html", {"form": form, "answer": answer})
