"""The pages that convert with a calibration: readings to values, and values to readings."""

import json
from typing import Any
from uuid import UUID

import msgspec
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core import signing
from django.http import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from accounts.editions.standing import signed
from accounts.owned import own
from calibration import document
from calibration.comparison import Comparison
from calibration.correction import Expected, Reading, correct, expect
from calibration.forms import ReadingsForm, ValuesForm
from calibration.history import later_than
from calibration.in_use import in_use
from calibration.models import Calibration
from calibration.results import corrected_results, expected_results
from documents.downloads import as_pdf, as_workbook
from documents.models import download, file_stem
from web.pages import SignedInRequest, posted


class _Entered(msgspec.Struct):
    """The rows on the screen. A download is sent these, since the field may have been edited."""

    rows: list[Reading]
    warnings: list[str]


def as_json(saved: Calibration, content: dict[str, Any]) -> HttpResponseBase:
    about = {"title": saved.title, "instrument": saved.instrument_name, "date": str(saved.date)}
    text = json.dumps(about | {"edition": saved.edition} | content, indent=1)
    return download(text.encode(), f"{file_stem(saved.title)}.json")


def _converted(
    request: SignedInRequest, saved: Calibration, form: ReadingsForm | ValuesForm, name: str
) -> HttpResponseBase:
    record, entered = saved.record(), None
    comparison = Comparison(record)
    used, salt = in_use(record, comparison.chosen), f"calibration.{name}.{saved.edition_id}"
    context: dict[str, Any] = {
        "saved": saved,
        "instrument": saved.instrument,
        "used": used,
        "form": form,
    }
    if shown := request.POST.get("shown"):
        try:
            entered = msgspec.convert(signing.loads(shown, salt=salt), _Entered)
        except signing.BadSignature:
            messages.error(request, _("That table can no longer be downloaded. Convert it again."))
            return redirect(f"calibration:{name}", saved.address)
    elif used and form.is_valid():
        entered = _Entered(form.found, form.warnings)
    warnings = comparison.warnings + (entered.warnings if entered else form.warnings)
    if used and entered:
        if name == "readings":
            found = [correct(record, used.curve, each) for each in entered.rows]
            composed = document.readings_document(saved, comparison, found)
            results = [*map(corrected_results, found)]
        else:
            expected = [
                Expected(None, text=row.text, problem=row.problem)
                if row.y is None
                else expect(record, used.curve, row.y)
                for row in entered.rows
            ]
            composed = document.values_document(saved, comparison, expected)
            results = [*map(expected_results, expected)]
        if (wanted := request.POST.get("download")) == "json":
            return as_json(saved, {name: results, "warnings": warnings})
        if wanted:
            return (as_pdf if wanted == "pdf" else as_workbook)(signed(composed, saved))
        shown = signing.dumps(msgspec.to_builtins(entered), salt=salt, compress=True)
        context |= {"document": composed, "shown": shown}
    context |= {"warnings": warnings, "latest": later_than(saved)}
    return render(request, f"calibration/{name}.html", context)


@login_required
def readings(request: SignedInRequest, curve_id: UUID) -> HttpResponseBase:
    saved = own(request.user, Calibration, curve_id)
    sent = posted(request), request.FILES or None, request.user, saved.organisation
    return _converted(request, saved, ReadingsForm(*sent, saved.record().figures), "readings")


@login_required
def values(request: SignedInRequest, curve_id: UUID) -> HttpResponseBase:
    saved = own(request.user, Calibration, curve_id)
    return _converted(request, saved, ValuesForm(posted(request), saved.record().figures), "values")
