"""The pages on which a calibration is entered, corrected or taken back."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from ilc.references.calibrations.forms import CalibrationFileForm
from ilc.references.calibrations.reading import calibration_kind, read_calibration
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.pages import ReasonForm
from ilc.rounds.prefill import as_initial, fill_from_file
from provider.access import ProviderAccess, ask_first, page, provider_view
from provider.models.stock import StockArtefact, StockCalibration
from provider.stock import calibrations
from provider.stock.forms import CertificateForm, StockCalibrationForm
from web.pages import posted, refusals_on

_DETAILS = ("date", "laboratory", "certificate", "next_due", "reason", "is_right")


def calibrations_of(access: ProviderAccess) -> QuerySet[StockCalibration]:
    return StockCalibration.objects.filter(artefact__provider=access.provider)


def _initial(artefact: StockArtefact, replaces: StockCalibration | None) -> dict[str, Any]:
    last = replaces or next(reversed(artefact.standing_calibrations()), None)
    initial = {"next_due": artefact.next_due, "laboratory": last and last.laboratory}
    if replaces:
        initial |= {"date": replaces.date, "certificate": replaces.certificate}
        initial |= StockCalibrationForm.initial_cells(replaces.values())
    return initial


def _enter(
    request: HttpRequest,
    access: ProviderAccess,
    artefact: StockArtefact,
    replaces: StockCalibration | None,
) -> HttpResponse:
    plan = artefact.plan()
    units = UnitGuard(request, artefact, plan)
    form = StockCalibrationForm(
        posted(request), plan, files=request.FILES or None, initial=_initial(artefact, replaces)
    )
    day = request.POST.get("date", "")
    read = partial(
        read_calibration, plan=plan, artefact_id=str(artefact.id), kind="closing", typed_day=day
    )
    sought = partial(calibration_kind, plan, str(artefact.id))
    upload, filled = fill_from_file(request, access.provider, sought, read, CalibrationFileForm)
    if upload.is_bound:
        form = StockCalibrationForm(None, plan, initial=as_initial(form) | (filled or {}))
    elif form.is_valid():
        with refusals_on(form), access.changing(), units.saving():
            calibrations.enter_calibration(
                access,
                artefact,
                values=form.values,
                file=form.cleaned_data["scan"],
                replaces=replaces,
                mends=upload.mends,
                **{name: form.cleaned_data[name] for name in _DETAILS},
            )
            messages.success(request, _("The calibration is saved."))
            return redirect(artefact)
    if "scan" in request.FILES and "scan" not in form.errors:
        messages.warning(request, _("Choose the certificate’s file again before you save."))
    context = {"artefact": artefact, "form": form, "upload": upload, "replaces": replaces}
    return page(request, access, "stock/calibrate", units=units, **context)


@provider_view
def calibrate(request: HttpRequest, access: ProviderAccess, stock_id: UUID) -> HttpResponse:
    return _enter(request, access, get_object_or_404(access.provider.stock, id=stock_id), None)


@provider_view
def correct(
    request: HttpRequest, access: ProviderAccess, stock_calibration_id: UUID
) -> HttpResponse:
    calibration = get_object_or_404(calibrations_of(access), id=stock_calibration_id)
    return _enter(request, access, calibration.artefact, calibration)


@provider_view
def take_back(
    request: HttpRequest, access: ProviderAccess, stock_calibration_id: UUID
) -> HttpResponse:
    calibration = get_object_or_404(calibrations_of(access), id=stock_calibration_id)
    return ask_first(
        request,
        access,
        partial(calibrations.take_back_calibration, access, calibration),
        title=_("Take back the calibration of %(date)s?") % {"date": calibration.date},
        explanation=_(
            "For a calibration that should not have been entered. It is kept in the record, and "
            "open rounds are scored without it. One that has issued a draft prints your reason. "
            "If only its values or date are wrong, go back and correct it instead."
        ),
        button=_("Take back"),
        done=_("The calibration is taken back. Check when the next one is due."),
        back=calibration.artefact.get_absolute_url(),
        form=ReasonForm(posted(request)),
    )


@provider_view
def attach(
    request: HttpRequest, access: ProviderAccess, stock_calibration_id: UUID
) -> HttpResponse:
    calibration = get_object_or_404(calibrations_of(access), id=stock_calibration_id)
    return ask_first(
        request,
        access,
        partial(calibrations.attach_certificate, access, calibration),
        title=_("Attach certificate %(number)s") % {"number": calibration.certificate},
        explanation=_("Only your managers see it."),
        button=_("Attach"),
        done=_("The certificate is attached."),
        back=calibration.artefact.get_absolute_url(),
        form=CertificateForm(posted(request), request.FILES or None),
    )


@provider_view
def certificate(
    request: HttpRequest, access: ProviderAccess, stock_calibration_id: UUID
) -> HttpResponseBase:
    if not (file := get_object_or_404(calibrations_of(access), id=stock_calibration_id).file):
        raise Http404
    return file.download()
