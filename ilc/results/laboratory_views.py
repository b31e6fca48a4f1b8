"""A laboratory's page, with its measurements, and the reporting form that it downloads."""

from collections.abc import Collection
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from documents.models import download, file_stem
from ilc.circulation import deadlines
from ilc.circulation.measurements import expected_measurements
from ilc.circulation.progress import progress_of
from ilc.core.plan import Plan
from ilc.models.submissions import Submission
from ilc.results import pending as holding
from ilc.results.actions import why_closed
from ilc.results.blank_form import write_form
from ilc.results.measurements import Measurements, Target, optional_columns
from ilc.results.specimens import Specimens, plan_in
from ilc.results.target_form import TargetForm
from ilc.results.upload_forms import UploadForm
from ilc.rounds.access import READ_PLAN, SEE_SUBMISSIONS, Access
from ilc.rounds.certificate_status import status_of
from ilc.rounds.pages import page, round_view
from web.pages import posted, refusals_on
from web.rate_limits import limited


def _loops_within_reach(access: Access, plan: Plan) -> Collection[int]:
    """A laboratory is told the serial numbers of its own loops alone."""
    if access.sees_calibrations or not plan.loops:
        return range(len(plan.loops) or 1)
    return {loop for own in access.own for loop in Measurements(access, own).loops}


def blank_form_for(access: Access, loop: int | None = None) -> FileResponse:
    """Write the form for a loop, which is the laboratory's own if it has only one."""
    round, plan = access.round, access.round.plan()
    own = Measurements(access, access.own[0]) if len(access.own) == 1 else None
    if loop is None and own and len(own.loops) == 1:
        loop = own.loops[0]
    if loop is not None and loop not in _loops_within_reach(access, plan):
        raise ValidationError({"loop": _("There is no such loop, or you are not in it.")})
    has_several = own.are_numbered if own else bool(plan.loops) or _has_pilot(access)
    name = plan.loops[loop].name if plan.loops and loop is not None else ""
    form = write_form(
        plan_in(plan, loop),
        str(own.participation) if own else "",
        optional=optional_columns(round, has_several),
        loop=name,
    )
    stem = "-".join(filter(None, [round.identifier, name, "reporting-form"]))
    return download(form, file_stem(stem) + ".xlsx")


def _has_pilot(access: Access) -> bool:
    return access.is_staff and access.round.participations.filter(is_pilot=True).exists()


@round_view(READ_PLAN)
@limited("document")
def blank_form(request: HttpRequest, access: Access) -> HttpResponseBase:
    if "loop" not in request.GET:
        return blank_form_for(access)
    numbers = {str(n): n for n in _loops_within_reach(access, access.round.plan())}
    if request.GET["loop"] not in numbers:
        raise Http404
    return blank_form_for(access, numbers[request.GET["loop"]])


def asked_target(request: HttpRequest, own: Measurements) -> tuple[Target | None, list[str]]:
    """Give the measurement that a page's address names, or the only one that it can be about."""
    if "measurement" in request.GET:
        form = TargetForm(request.GET, own)
        refusals = form.refusals()
        return form.target, refusals
    if len(own.loops) > 1 or (own.current and own.are_numbered):
        return None, []
    try:
        return own.target(), []
    except ValidationError as refusal:
        return None, refusal.messages


def _listed(own: Measurements, target: Target | None) -> dict[str, object]:
    """Give what the page says of measurements, if there are any to tell apart."""
    if not (own.are_numbered or own.loop_names or (target and target.name)):
        return {}
    specimens = Specimens(own.round.plan())
    rows = [
        (each, own.loop_names.get(each.loop), specimens.on(each.loop, each.calibration_date))
        for each in own.current.values()
    ]
    day = target.replaces.calibration_date if target and target.replaces else None
    expected = expected_measurements(own.participation) if own.are_numbered else []
    return {
        "progress": progress_of(expected) if len(expected) > 1 else None,
        "awaited": [(each, own.loop_names.get(each.loop)) for each in deadlines.awaited(expected)],
        "measurements": rows if own.are_numbered else [],
        "has_specimens": any(specimen for _each, _loop, specimen in rows),
        "specimen": specimens.on(target.loop, day) if target else "",
        "which": TargetForm(None, own, target),
    }


@round_view(SEE_SUBMISSIONS)
def laboratory(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.enrolled(participation_id)
    own = Measurements(access, participation)
    target, refusals = asked_target(request, own)
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            upload = form.cleaned_data["file"] or form.cleaned_data["pasted"]
            held = holding.hold_file(access, participation, upload.data, upload.name, target)
            return redirect("ilc:pending", access.round.id, held.id)
    versions = Submission.with_taken_back.filter(participation=participation)
    versions = versions.select_related("entered_by")
    return page(
        request,
        access,
        "submissions/laboratory",
        participation=participation,
        own=own,
        target=target,
        refusals=refusals,
        form=form,
        closed=why_closed(access, participation),
        stop=deadlines.measuring_stop(participation),
        certificate=status_of(participation) if access.round.asks_certificates else None,
        pending=participation.unconfirmed_by(access.user),
        taken_back=[each for each in versions if each.taken_back_at],
        submissions=[each for each in reversed(versions) if not each.taken_back_at],
        current=[*own.current.values()],
        **_listed(own, target),
    )
