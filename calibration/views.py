"""The pages of instruments and their calibrations."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from msgspec import structs

from accounts.editions.standing import signed
from accounts.editions.views import deleted_or_told
from accounts.owned import own, owned_by, with_approval
from calibration import actions, document
from calibration.certificate_forms import EQUATIONS, CertificateForm, typed_equations
from calibration.comparison import Comparison, offered
from calibration.conversion_views import as_json
from calibration.conversion_views import readings as readings
from calibration.drift import drift_of
from calibration.forms import CalibrationForm, InstrumentForm
from calibration.history import later_than
from calibration.in_use import in_use
from calibration.models import Calibration, Instrument
from calibration.record import Record
from calibration.results import calibration_results
from web.pages import SignedInRequest, outcome, posted, refusals_on


def _page(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"calibration/{name}.html", context)


def method(request: HttpRequest) -> HttpResponse:
    return _page(request, "method")


@login_required
def instruments(request: SignedInRequest) -> HttpResponse:
    found = owned_by(request.user, Instrument).select_related("organisation").order_by("title")
    found = found.annotate(count=Count("calibrations"), last=Max("calibrations__date"))
    organisations = request.user.organisations.count()
    return _page(request, "instruments", instruments=found, organisations=organisations)


@login_required
def edit_instrument(request: SignedInRequest, instrument_id: UUID | None = None) -> HttpResponse:
    saved, initial = None, dict[str, Any](k_ref="2")
    if instrument_id:
        saved = own(request.user, Instrument, instrument_id)
        initial = structs.asdict(saved.figures()) | {"title": saved.title, "edition": saved.edition}
    elif not request.user.organisations.exists():
        return redirect("calibration:instruments")
    form = InstrumentForm(posted(request), initial=initial)
    form.offer(request.user, is_new=saved is None)
    if form.is_valid():
        title, edition = form.cleaned_data["title"], form.cleaned_data["edition"]
        with refusals_on(form):
            if saved:
                figures, reason = form.figures(), form.cleaned_data["reason"]
                actions.change_instrument(request.user, saved, title, figures, edition, reason)
            else:
                saved = actions.create_instrument(request.user, form.owner(), title, form.figures())
            return redirect("calibration:instrument", saved.id)
        if saved:
            form.allow_overwriting(saved.edition)
    return _page(request, "edit_instrument", form=form, instrument=saved)


@login_required
def instrument(request: SignedInRequest, instrument_id: UUID) -> HttpResponse:
    saved = own(request.user, Instrument, instrument_id)
    return _page(
        request,
        "instrument",
        instrument=saved,
        facts=document.instrument_facts(saved.figures()),
        calibrations=with_approval(saved.calibrations.defer("content")),
        drift=document.drift_blocks(drift_of(saved), saved.figures()),
    )


@login_required
@require_POST
def delete_instrument(request: SignedInRequest, instrument_id: UUID) -> HttpResponse:
    saved = own(request.user, Instrument, instrument_id)
    done = _("The instrument is deleted.")
    return deleted_or_told(request, saved, done, reverse("calibration:instruments"))


def _is_to_be_saved(request: HttpRequest, form: CalibrationForm) -> bool:
    is_valid = form.is_valid()
    for warning in form.warnings:
        messages.warning(request, warning)
    if "uncertainties" not in request.POST:
        return is_valid
    # Only more columns were asked for, so what is still empty is no fault.
    for name in ("title", "date"):
        form.errors.pop(name, None)
    return False


@login_required
def new_calibration(request: SignedInRequest, instrument_id: UUID) -> HttpResponse:
    owner = own(request.user, Instrument, instrument_id)
    blank, today = Record(figures=owner.figures(), points=[]), timezone.localdate()
    sent = posted(request), request.FILES or None, request.user, owner.organisation
    form = CalibrationForm(*sent, blank, date=today)
    if _is_to_be_saved(request, form):
        with refusals_on(form):
            saved = actions.create_calibration(request.user, owner, **form.given())
            return redirect("calibration:calibration", saved.id)
    return _page(request, "edit", form=form, rows=form.grid(), instrument=owner)


@login_required
def new_certificate(request: SignedInRequest, instrument_id: UUID) -> HttpResponse:
    owner = own(request.user, Instrument, instrument_id)
    blank = Record(figures=owner.figures(), points=[])
    keys = typed_equations(blank.figures)
    asked = request.GET.get("equation", "")
    equation = asked if asked in EQUATIONS else keys[0]
    form = CertificateForm(posted(request), blank, equation)
    if form.is_valid():
        with refusals_on(form):
            saved = actions.create_calibration(request.user, owner, **form.given())
            return redirect("calibration:calibration", saved.id)
    others = [(key, EQUATIONS[key][0]) for key in keys if key != equation]
    return _page(request, "certificate", form=form, others=others, instrument=owner)


@login_required
def edit_calibration(request: SignedInRequest, curve_id: UUID) -> HttpResponse:
    saved = own(request.user, Calibration, curve_id)
    shown = {name: getattr(saved, name) for name in ("title", "date", "edition")}
    sent = posted(request), request.FILES or None, request.user, saved.organisation
    form: CalibrationForm | CertificateForm
    if typed := (record := saved.record()).certificate:
        form = CertificateForm(posted(request), record, typed.equation, **shown)
        is_ready = form.is_valid()
    else:
        form = CalibrationForm(*sent, record, **shown)
        is_ready = _is_to_be_saved(request, form)
    if is_ready:
        with refusals_on(form):
            more = {
                name: form.cleaned_data[name] for name in ("edition", "renew_figures", "reason")
            }
            actions.change_calibration(request.user, saved, **form.given(), **more)
            return redirect("calibration:calibration", saved.id)
        form.allow_overwriting(saved.edition)
    context = {"saved": saved, "instrument": saved.instrument}
    if isinstance(form, CertificateForm):
        return _page(request, "certificate", form=form, **context)
    return _page(request, "edit", form=form, rows=form.grid(), **context)


@login_required
def calibration(
    request: SignedInRequest, curve_id: UUID, render_as: Any = None
) -> HttpResponseBase:
    saved = own(request.user, Calibration, curve_id)
    comparison = Comparison(saved.record())
    composed = document.calibration_document(saved, comparison)
    if render_as:
        return render_as(signed(composed, saved))
    context = {"saved": saved, "instrument": saved.instrument, "comparison": comparison}
    context["is_usable"] = in_use(comparison.record, comparison.chosen) is not None
    context["latest"] = later_than(saved)
    selected = comparison.chosen or comparison.recommended
    return _page(request, "calibration", document=composed, selected=selected, **context)


@login_required
def calibration_json(request: SignedInRequest, curve_id: UUID) -> HttpResponseBase:
    saved = own(request.user, Calibration, curve_id)
    return as_json(saved, calibration_results(Comparison(saved.record())))


@login_required
@require_POST
def choose_equation(request: SignedInRequest, curve_id: UUID) -> HttpResponse:
    saved = own(request.user, Calibration, curve_id)
    if (equation := request.POST.get("equation")) in offered(saved.record()):
        with outcome(request, _("Readings are now corrected with this equation.")):
            reason = _("An equation was chosen")
            actions.change_calibration(request.user, saved, equation=equation, reason=reason)
    else:
        messages.error(request, _("Choose one of the equations."))
    return redirect("calibration:calibration", saved.id)


@login_required
@require_POST
def delete_calibration(request: SignedInRequest, curve_id: UUID) -> HttpResponse:
    saved = own(request.user, Calibration, curve_id)
    done = _("The calibration is deleted.")
    return deleted_or_told(request, saved, done, Instrument.page_for(saved.instrument_id))
