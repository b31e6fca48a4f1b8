from collections.abc import Iterator
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from documents.notation import written
from ilc.core.methods import METHODS
from ilc.core.snapshot import Score
from ilc.core.wording import SYMBOLS, grade_names, method_names, part_names, sigma_rule_names
from ilc.evaluation import plots
from ilc.evaluation.formatting import NEED_U, ShownMeasurand
from ilc.evaluation.hints.values import MOST_SWAPPED, hints_on_values
from ilc.evaluation.method_choice import actions
from ilc.evaluation.method_choice.advice import advice_on
from ilc.evaluation.method_choice.comparison import outcomes_of, side_by_side
from ilc.evaluation.method_choice.forms import CheckForm, LeaveOutForm, RuleForm, WithdrawalForm
from ilc.evaluation.method_choice.listing import listed_scores
from ilc.evaluation.method_choice.live import as_it_stands, as_they_stand
from ilc.evaluation.method_choice.measurements import measurement_in, measurements_by_code
from ilc.evaluation.method_choice.notices import changed_since_left_out
from ilc.evaluation.method_choice.wording import rule_in_words
from ilc.evaluation.tables import score_cell
from ilc.evaluation.warnings import staff_warnings
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round, Stage
from ilc.models.submissions import Result
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import values_of
from ilc.rounds.pages import ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited

ROWS = 100


def _slips_by_code(round: Round, shown: ShownMeasurand, measurand: Measurand) -> dict[str, str]:
    """Find the slips in values. A swap shows only beside the same measurand of the other items."""
    has_fails = any(each.verdict == "unsatisfactory" for each in shown.evaluated.scores)
    if round.reports_errors or not has_fails:
        return {}
    name = measurand.name.casefold()
    alike = [m for m in round.measurands.filter(unit=measurand.unit) if m.name.casefold() == name]
    together = as_they_stand(round, alike) if 1 < len(alike) <= MOST_SWAPPED else [shown]
    return {h.codes[0]: h.message for h in hints_on_values(together) if shown.id in h.measurands}


def _rows(
    access: Access, shown: ShownMeasurand, measurand: Measurand, scores: list[Score]
) -> Iterator[dict[str, object]]:
    codes = [score.code for score in scores]
    by_code = {each.code: each for each in access.participations().filter(code__in=codes)}
    # The snapshot has dropped the rare names, and the staff may see them.
    results = Result.objects.filter(
        measurand=measurand,
        submission__participation__code__in=codes,
        submission__taken_back_at=None,
    ).order_by("submission__version")
    methods = dict(results.values_list("submission__participation__code", "method"))
    slips = _slips_by_code(access.round, shown, measurand)
    measured = measurements_by_code(shown)
    whole = measurand.left_out.filter(measurement=0).values_list("participation__code", flat=True)
    out_whole = set(whole) if measured else set()
    for score in scores:
        result = shown.results[score.code]
        yield {
            "participation": by_code[score.code],
            "result": shown.result_cell(result).text,
            "U": shown.reported_cell(result.U).text,
            "k": written(result.k) if result.U else "",
            "deviation": shown.degree_cell(score.deviation).text,
            "U_deviation": shown.degree_cell(score.U_deviation).text,
            "method": methods.get(score.code, ""),
            "score": score_cell(score),
            "verdict": grade_names().get(score.verdict or "") or shown.why_unscored(score),
            "apart": part_names().get(score.part, ""),
            "reason": result.left_out,
            "slip": slips.get(score.code, ""),
            "measurements": measured.get(score.code, []),
            "is_out_whole": score.code in out_whole,
        }


@transaction.atomic
def _change_rule(access: Access, measurand: Measurand, to_all: bool = False, **rule: Any) -> None:
    if not to_all:
        actions.change_rule(access, measurand, **rule)
        return
    actions.change_method_of_all(access, rule["method"], rule["reason"])
    measurand.refresh_from_db()
    in_use = measurand.rule(access.round.scoring)
    if any(getattr(in_use, name, x) != x for name, x in rule.items()):
        actions.change_rule(access, measurand, **rule)


@round_view(EVALUATE)
@limited("calculation")
def measurand(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    round = access.round
    measurand = get_object_or_404(round.measurands, id=measurand_id)

    def saved() -> dict[str, object]:
        rule = rule_in_words(measurand.rule(round.scoring), measurand.unit_of_error)
        return {_("The rule"): rule} | values_of(measurand, ["widened", "reason"])

    guard = EditGuard(request, saved, round, measurand)
    shown = as_it_stands(round, measurand)
    form = RuleForm(posted(request), shown, has_others=round.measurands.count() > 1)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            _change_rule(access, measurand, **form.cleaned_data)
            messages.success(request, _("The rule is changed."))
            return redirect(request.path)
    evaluated, announced = shown.evaluated, shown.case.inputs.announced
    compared = outcomes_of(shown)
    advice = advice_on(shown, compared)
    found, order = listed_scores(access, shown, request.GET)
    listed = Paginator(found, ROWS).get_page(request.GET.get("page"))
    density = None if evaluated.score in NEED_U else plots.kernel_density(shown)
    in_time = plots.in_time(shown) if evaluated.residuals else []
    rows = [*_rows(access, shown, measurand, list(listed))]
    return page(
        request,
        access,
        "evaluation/measurand",
        shown=shown,
        terms=shown.terms,
        form=form,
        guard=guard,
        may_decide=not round.is_closed and round.stage != Stage.PLANNED,
        withdrawn=shown.case.inputs.withdrawn,
        method=method_names()[shown.rule.method],
        sigma_rule=sigma_rule_names()[shown.rule.sigma_rule],
        announced=announced and rule_in_words(announced, measurand.unit_of_error),
        sigma_pt=evaluated.sigma_pt and shown.with_unit(evaluated.sigma_pt),
        score=SYMBOLS[evaluated.score],
        shows_degrees=evaluated.score == "equivalence" or shown.case.method.is_weighted,
        warnings=staff_warnings(shown.snapshot, [shown]) + changed_since_left_out(round, measurand),
        advice=advice,
        advised=method_names().get(advice.method),
        methods=side_by_side(shown, compared, advice.method),
        figures=[*filter(None, [plots.results(shown, staff=True), density]), *in_time],
        listed=listed,
        order=order,
        rows=rows,
        has_measurements=any(row["measurements"] for row in rows),
        has_loops=bool(shown.snapshot.inputs.plan.loops),
        has_methods=any(row["method"] for row in rows),
    )


def _back(measurand: Measurand) -> str:
    return reverse("ilc:measurand", args=[measurand.artefact.round_id, measurand.id])


def _names(measurand: Measurand) -> dict[str, object]:
    return {"item": measurand.artefact, "measurand": measurand}


def _whose(participation: Participation, measurement: int | None) -> dict[str, object]:
    names = {"code": participation.code, "number": measurement}
    what = _("measurement %(number)d of %(code)s") if measurement else _("the result of %(code)s")
    return {"what": what % names}


@round_view(EVALUATE)
def leave_out(
    request: HttpRequest, access: Access, measurand_id: UUID, participation_id: UUID
) -> HttpResponse:
    measurand = get_object_or_404(access.round.measurands, id=measurand_id)
    participation, measurement = access.enrolled(participation_id), measurement_in(request)
    singly = _("The laboratory’s other measurements make its result.")
    if METHODS[measurand.rule(access.round.scoring).method].tells_specimens_apart:
        singly = _(
            "While it is scored, it still counts in the laboratory’s own deviation. Give it no "
            "score to let the other measurements alone make that."
        )
    singly += " " + _("Unless the report is named, it gives your reason without the code.")

    def act(reason: str, unscored: bool) -> None:
        actions.leave_out(access, measurand, participation, reason, not unscored, measurement)

    return ask_first(
        request,
        access,
        act,
        title=_("Leave %(what)s out?") % _whose(participation, measurement),
        explanation=_(
            "For %(item)s, %(measurand)s, it will have no part in any consensus or other "
            "statistic. It is still scored, unless you say otherwise. Leave a result out for a "
            "known cause, such as a wrong unit or a damaged item, and not just for being far off."
        )
        % _names(measurand)
        + (f" {singly}" if measurement else ""),
        button=_("Leave out"),
        done=_("The result is left out."),
        back=_back(measurand),
        form_class=LeaveOutForm,
    )


@round_view(EVALUATE)
def take_back(
    request: HttpRequest, access: Access, measurand_id: UUID, participation_id: UUID
) -> HttpResponse:
    measurand = get_object_or_404(access.round.measurands, id=measurand_id)
    participation, measurement = access.enrolled(participation_id), measurement_in(request)
    return ask_first(
        request,
        access,
        partial(actions.take_back, access, measurand, participation, measurement),
        title=_("Take %(what)s back in?") % _whose(participation, measurement),
        explanation=_("For %(item)s, %(measurand)s, it will count like any other again.")
        % _names(measurand),
        button=_("Take back in"),
        done=_("The result counts again."),
        back=_back(measurand),
    )


@round_view(EVALUATE)
def withdraw(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    measurand = get_object_or_404(access.round.measurands, id=measurand_id)
    return ask_first(
        request,
        access,
        partial(actions.withdraw, access, measurand),
        title=_("Withdraw %(measurand)s from scoring?") % _names(measurand),
        explanation=_(
            "For %(item)s, %(measurand)s, nobody will get a score or a verdict. The results are "
            "kept, and the report says why they are not scored. This can be taken back."
        )
        % _names(measurand),
        button=_("Withdraw from scoring"),
        done=_("It is withdrawn from scoring."),
        back=_back(measurand),
        form_class=WithdrawalForm,
    )


@round_view(EVALUATE)
def restore(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    measurand = get_object_or_404(access.round.measurands, id=measurand_id)
    return ask_first(
        request,
        access,
        partial(actions.restore, access, measurand),
        title=_("Score %(measurand)s again?") % _names(measurand),
        explanation=_("Every result for %(item)s, %(measurand)s will be scored.")
        % _names(measurand),
        button=_("Score it again"),
        done=_("It is scored again."),
        back=_back(measurand),
    )


@round_view(EVALUATE)
def check(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(actions.choose_check, access),
        title=_("Show a consensus as a check?"),
        explanation=_(
            "The laboratories’ consensus is shown beside each value of the reference laboratory, "
            "and each certified one, here and in the report. No verdict rests on it."
        ),
        button=_("Save"),
        done=_("The choice is saved."),
        back=reverse("ilc:evaluation", args=[access.round.id]),
        form_class=partial(CheckForm, initial={"method": access.round.scoring.check_method}),  # type: ignore[arg-type]
    )
