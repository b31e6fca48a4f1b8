from functools import partial
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from msgspec.structs import asdict

from documents.notation import written
from ilc.core.format1.measurand_snapshot import Scored
from ilc.core.wording import (
    SYMBOLS,
    grade_names,
    method_names,
    part_names,
    sigma_rule_names,
)
from ilc.evaluation.measurand_formatting import ShownMeasurand, result_cell
from ilc.evaluation.measurand_tables import score_cell
from ilc.evaluation.method_choice import actions
from ilc.evaluation.method_choice.advice import advice_on
from ilc.evaluation.method_choice.comparison import outcomes, side_by_side
from ilc.evaluation.method_choice.forms import LeaveOutForm, RuleForm
from ilc.evaluation.method_choice.live import PLOTS, as_it_stands, as_they_stand
from ilc.evaluation.method_choice.notices import (
    MOST_SWAPPED,
    changed_since_left_out,
    find_slips,
    warnings_on,
)
from ilc.evaluation.method_choice.wording import rule_in_words
from ilc.models.measurands import Measurand
from ilc.models.proficiency import MeasuredResult
from ilc.models.rounds import WITH_MEASURANDS, Round, Stage
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import values_of
from ilc.rounds.pages import ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited

ROWS = 100


def _slips_by_code(round: Round, shown: ShownMeasurand, measurand: Measurand) -> dict[str, str]:
    """A swap shows only beside the same measurand of the other items."""
    name = measurand.name.casefold()
    alike = [m for m in round.measurands.filter(unit=measurand.unit) if m.name.casefold() == name]
    if len(alike) > MOST_SWAPPED or all(
        s.verdict != "unsatisfactory" for s in shown.evaluated.scores
    ):
        alike = [measurand]
    together = as_they_stand(round, alike) if len(alike) > 1 else [shown]
    slips = find_slips([shown if each.id == shown.id else each for each in together])
    return {slip.code: slip.message for slip in slips if any(m is shown for m in slip.measurands)}


def _rows(
    access: Access, shown: ShownMeasurand, measurand: Measurand, scores: list[Scored]
) -> list[dict[str, object]]:
    codes = [score.code for score in scores]
    by_code = {each.code: each for each in access.participations().filter(code__in=codes)}
    # The snapshot has dropped the rare names, and the staff may see them.
    results = MeasuredResult.objects.filter(
        measurand=measurand,
        submission__participation__code__in=codes,
        submission__taken_back_at=None,
    ).order_by("submission__version")
    methods = dict(results.values_list("submission__participation__code", "method"))
    slips = _slips_by_code(access.round, shown, measurand)
    rows: list[dict[str, object]] = []
    for score in scores:
        measured = shown.case.measured[score.code]
        rows.append(
            {
                "participation": by_code[score.code],
                "result": result_cell(measured).text,
                "U": written(measured.U) if measured.U else "",
                "k": written(measured.k) if measured.U else "",
                "deviation": shown.degree_cell(score.deviation).text,
                "U_deviation": shown.degree_cell(score.U_deviation).text,
                "method": methods[score.code],
                "score": score_cell(score),
                "verdict": grade_names().get(score.verdict or "") or shown.why_unscored(score),
                "apart": part_names().get(score.part, ""),
                "reason": shown.case.inputs.left_out.get(score.code, ""),
                "slip": slips.get(score.code, ""),
            }
        )
    return rows


@round_view(EVALUATE, WITH_MEASURANDS)
@limited("calculation")
def measurand(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    round = access.round
    measurand = get_object_or_404(round.measurands, id=measurand_id)

    def saved() -> dict[str, object]:
        rule = rule_in_words(measurand.rule(round.scoring), measurand.unit)
        return {_("The rule"): rule} | values_of(measurand, ["widened", "reason"])

    guard = EditGuard(request, saved, round, measurand)
    shown = as_it_stands(round, measurand)
    inputs, evaluated = shown.case.inputs, shown.evaluated
    form = RuleForm(
        posted(request),
        initial=asdict(inputs.rule),  # no reason: each change needs its own
        unit=shown.unit,
        score=evaluated.score,
        has_study=bool(evaluated.homogeneity),
    )
    if form.is_valid():
        with refusals_on(form), guard.saving():
            actions.change_rule(access, measurand, **form.cleaned_data)
            messages.success(request, _("The rule is changed."))
            return redirect(request.path)
    compared = outcomes(shown.case)
    advice = advice_on(shown, compared)
    furthest = sorted(evaluated.scores, key=lambda score: -abs(score.deviation or 0))
    listed = Paginator(furthest, ROWS).get_page(request.GET.get("page"))
    assigned, announced = evaluated.assigned, inputs.announced
    return page(
        request,
        access,
        "proficiency/deciding/measurand",
        shown=shown,
        form=form,
        guard=guard,
        may_decide=not round.is_closed and round.stage != Stage.PLANNED,
        method=method_names()[inputs.rule.method],
        sigma_rule=sigma_rule_names()[inputs.rule.sigma_rule],
        announced=announced and rule_in_words(announced, shown.unit),
        assigned=assigned and shown.with_unit(assigned.value, 2 * assigned.u),
        sigma_pt=evaluated.sigma_pt and shown.with_unit(evaluated.sigma_pt),
        score=SYMBOLS[evaluated.score],
        warnings=warnings_on([shown]) + changed_since_left_out(round, measurand),
        advice=advice,
        advised=method_names().get(advice.method),
        methods=side_by_side(shown, compared, advice.method),
        figures=[figure for name in ("results", "density") if (figure := PLOTS[name](shown))],
        listed=listed,
        rows=_rows(access, shown, measurand, list(listed)),
    )


@round_view(EVALUATE, WITH_MEASURANDS)
def leave_out(
    request: HttpRequest, access: Access, measurand_id: UUID, participation_id: UUID
) -> HttpResponse:
    measurand = get_object_or_404(access.round.measurands, id=measurand_id)
    participation = access.enrolled(participation_id)
    return ask_first(
        request,
        access,
        partial(actions.leave_out, access, measurand, participation),
        title=_("Leave the result of %(code)s out?") % {"code": participation.code},
        explanation=_(
            "For %(item)s, %(measurand)s, it will have no part in the assigned value, in s* or in "
            "the precision. It is still scored. Leave a result out for a known cause, such as a "
            "wrong unit or a damaged sample, and not just for being far off."
        )
        % {"item": measurand.artefact, "measurand": measurand},
        button=_("Leave out"),
        done=_("The result is left out of the assigned value."),
        back=reverse("ilc:measurand", args=[access.round.id, measurand.id]),
        form_class=LeaveOutForm,
    )


@round_view(EVALUATE, WITH_MEASURANDS)
def take_back(
    request: HttpRequest, access: Access, measurand_id: UUID, participation_id: UUID
) -> HttpResponse:
    measurand = get_object_or_404(access.round.measurands, id=measurand_id)
    participation = access.enrolled(participation_id)
    return ask_first(
        request,
        access,
        partial(actions.take_back, access, measurand, participation),
        title=_("Take the result of %(code)s back in?") % {"code": participation.code},
        explanation=_("For %(item)s, %(measurand)s, it will count like any other again.")
        % {"item": measurand.artefact, "measurand": measurand},
        button=_("Take back in"),
        done=_("The result counts again."),
        back=reverse("ilc:measurand", args=[access.round.id, measurand.id]),
    )
