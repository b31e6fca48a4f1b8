from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, number_cell
from ilc.core.wording import specimen_name
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.rounds import Artefact
from ilc.references.calibrations.actions import (
    Kind,
    described_calibration,
    enter_calibration,
    reopens_circulation,
    take_back_calibration,
)
from ilc.references.calibrations.forms import CalibrationFileForm, CalibrationForm
from ilc.references.calibrations.reading import calibration_kind, plan_of_artefact, read_calibration
from ilc.rounds.access import CALIBRATE, SEE_CALIBRATIONS, Access
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.exports import workbook_of
from ilc.rounds.features import takes_calibrations
from ilc.rounds.pages import (
    PageLoop,
    ReasonForm,
    ask_first,
    asked_loop,
    page,
    page_loops,
    round_view,
)
from ilc.rounds.prefill import as_initial, fill_from_file, organisation_in
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited


def _initial(artefact: Artefact, replaces: ReferenceCalibration | None) -> dict[str, Any]:
    if replaces:
        cells = CalibrationForm.initial_cells(replaces.values())
        return {"date": replaces.date, "certificate": replaces.certificate, **cells}
    earlier = artefact.calibrations.filter(superseded=False).last()
    return {f"cmc_{value.point}": value.cmc for value in earlier.values()} if earlier else {}


def _enter(
    request: HttpRequest,
    access: Access,
    artefact: Artefact,
    kind: Kind,
    replaces: ReferenceCalibration | None,
    specimen: int,
    loop: PageLoop,
) -> HttpResponse:
    def saved() -> dict[str, object]:
        """An opening or closing calibration replaces whichever there is by then."""
        own = artefact.calibrations.filter(loop=loop.number, specimen=specimen)
        same = own.filter(kind=kind, superseded=False)
        return described_calibration(same.exclude(kind=Kind.INTERMEDIATE).first())

    guard = EditGuard(request, saved, access.round)
    whole = access.round.plan()
    plan = plan_of_artefact(whole.within(loop.number), str(artefact.id))
    units = UnitGuard(request, access.round, plan)
    serials = plan.artefacts[0].specimens[specimen]
    plan.artefacts[0] = replace(plan.artefacts[0], serial_numbers=serials, replacements=[])

    def form_with(data: Any, initial: dict[str, Any]) -> CalibrationForm:
        form = CalibrationForm(data, plan, initial=initial)
        if replaces and kind != Kind.OPENING:
            form.offer_kinds(kind)
        return form

    form = form_with(posted(request), _initial(artefact, replaces))
    day = request.POST.get("date", "")
    read = partial(
        read_calibration,
        plan=whole,
        artefact_id=str(artefact.id),
        kind=kind,
        typed_day=day,
        loop=loop.number,
    )
    sought = partial(calibration_kind, whole, str(artefact.id))
    upload, filled = fill_from_file(
        request, organisation_in(access), sought, read, CalibrationFileForm
    )
    if upload.is_bound:
        form = form_with(None, as_initial(form) | (filled or {}))
    elif form.is_valid():
        with refusals_on(form), units.saving(), guard.saving():
            names = ("date", "certificate", "reason", "is_right")
            details = {name: form.cleaned_data[name] for name in names}
            enter_calibration(
                access,
                artefact,
                form.cleaned_data.get("kind") or kind,
                values=form.values,
                replaces=replaces,
                specimen=specimen,
                loop=loop.number,
                mends=upload.mends,
                **details,
            )
            messages.success(request, _("The calibration is saved."))
            return redirect("ilc:calibrations", access.round.id)
    context = {"form": form, "upload": upload, "kind": kind, "replaces": replaces, "loop": loop}
    return page(request, access, "references/calibrate", guard=guard, units=units, **context)


@round_view(CALIBRATE, where=takes_calibrations)
def calibrate(request: HttpRequest, access: Access, artefact_id: UUID, kind: str) -> HttpResponse:
    if kind not in Kind.values:
        raise Http404
    artefact = get_object_or_404(access.round.artefacts, id=artefact_id)
    loop = asked_loop(request, access)
    in_use = artefact.replacements.filter(loop=loop.number).count()
    asked = request.GET.get("specimen", str(in_use))
    if asked not in map(str, range(in_use + 1)):
        raise Http404
    current = artefact.calibrations.filter(loop=loop.number, specimen=int(asked), superseded=False)
    same = current.filter(kind=kind).exclude(kind=Kind.INTERMEDIATE).first()
    return _enter(request, access, artefact, Kind(kind), same, int(asked), loop)


@round_view(CALIBRATE, where=takes_calibrations)
def correct(request: HttpRequest, access: Access, calibration_id: UUID) -> HttpResponse:
    calibration = get_object_or_404(access.calibrations(), id=calibration_id)
    return _enter(
        request,
        access,
        calibration.artefact,
        Kind(calibration.kind),
        calibration,
        calibration.specimen,
        page_loops(access.round)[calibration.loop],
    )


def _on_taking_back(access: Access, calibration: ReferenceCalibration) -> str:
    if reopens_circulation(calibration, access.round):
        return _("The round goes back into circulation.")
    if access.round.is_before_draft:
        return ""
    printed = _("A report has been issued, so the next one lists this change with your reason.")
    if calibration.kind != Kind.INTERMEDIATE:
        return printed
    return f"{printed} " + _(
        "No intermediate calibration can be added now, so this cannot be undone. A reader who "
        "compares the two reports may be able to tell roughly when a code measured."
    )


@round_view(CALIBRATE, where=takes_calibrations)
def take_back(request: HttpRequest, access: Access, calibration_id: UUID) -> HttpResponse:
    calibration = get_object_or_404(access.calibrations(), id=calibration_id)
    loop = page_loops(access.round)[calibration.loop]
    names = {"kind": calibration.get_kind_display().lower(), "date": calibration.date}
    return ask_first(
        request,
        access,
        partial(take_back_calibration, access, calibration),
        title=loop.heading(_("Take back the %(kind)s of %(date)s?") % names),
        explanation=_(
            "For a calibration that should not have been entered. It is kept in the record, and "
            "results are scored without it. If only its values, date or kind are wrong, go back "
            "and correct it instead."
        ),
        warning=_on_taking_back(access, calibration),
        button=_("Take back"),
        done=_("The calibration is taken back."),
        back=reverse("ilc:calibrations", args=[access.round.id]),
        form_class=ReasonForm,
    )


@round_view(SEE_CALIBRATIONS, where=takes_calibrations)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    item, measurand, value = _("Item"), _("Measurand"), _("Value")
    if access.round.reports_errors:
        item, measurand, value = _("Artefact"), _("Point"), _("Error")
    loops = [[loop.name] if loop.name else [] for loop in page_loops(access.round)]
    texts = [
        item,
        *[_("Loop")] * bool(loops[0]),
        _("Calibration"),
        _("Date"),
        _("Certificate"),
        measurand,
        _("Unit"),
    ]
    numbers = [value, "U", "k", _("CMC")]
    current = access.calibrations().filter(superseded=False).select_related("artefact")
    rows = [
        Row(
            [
                *map(
                    Cell,
                    [
                        specimen_name(c.artefact.name, c.specimen),
                        *loops[c.loop],
                        c.get_kind_display(),
                        str(c.date),
                        c.certificate,
                    ],
                ),
                *map(Cell, [str(result.point), result.point.unit_of_error]),
                *map(number_cell, [result.value, result.U, result.k, result.cmc]),
            ]
        )
        for c in current.prefetch_related("results__point")
        for result in c.results.all()
    ]
    columns = [*map(Column, texts), *(Column(heading, numeric=True) for heading in numbers)]
    title = _("Reference calibrations")
    return workbook_of(access.round, title, Table(title, columns, rows, sheet=title))
