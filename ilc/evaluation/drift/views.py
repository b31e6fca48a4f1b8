from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from ilc.circulation.recalls import recalled_loops
from ilc.core.evaluate import evaluate
from ilc.core.wording import drift_names
from ilc.evaluation.drift import actions, methods
from ilc.evaluation.drift.chart import stability_figure
from ilc.evaluation.drift.forms import DeviationsForm, MethodForm
from ilc.evaluation.drift.watch import recall_warnings
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.reference_tables import above_ceiling
from ilc.evaluation.terms import terms_of
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.features import has_schedule
from ilc.rounds.pages import page, page_loops, round_view
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited


@round_view(EVALUATE, where=has_schedule)
@limited("calculation")
def stability(request: HttpRequest, access: Access) -> HttpResponse:
    snapshot = evaluate(gather_inputs(access.round))
    measurands = shown_measurands(snapshot).values()
    loops, recalled = page_loops(access.round), recalled_loops(access.round)
    figures = (stability_figure(shown, loop.number) for shown in measurands for loop in loops)
    warned = [(x, recall_warnings(measurands, x.number), x.number in recalled) for x in loops]
    return page(
        request,
        access,
        "drift/stability",
        figures=[*filter(None, figures)],
        loops=warned,
        has_warnings=any(warnings for _loop, warnings, _is_recalled in warned),
        above_ceiling=above_ceiling(measurands),
        undated=[*snapshot.inputs.days().values()].count(None),
    )


@round_view(EVALUATE, where=has_schedule)
@limited("calculation")
def compare_methods(request: HttpRequest, access: Access) -> HttpResponse:
    form = MethodForm(posted(request), initial={"method": access.round.method})
    round = access.round
    guard = EditGuard(request, lambda: {_("The method"): round.get_method_display()}, round)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            actions.change_method(access, **form.cleaned_data)
            messages.success(request, _("The method is changed."))
            return redirect(request.path)
    snapshot = evaluate(gather_inputs(access.round))
    measurands = shown_measurands(snapshot).values()
    compared, terms = methods.outcomes(snapshot.inputs), terms_of(snapshot.inputs.plan)
    return page(
        request,
        access,
        "drift/methods",
        form=form,
        guard=guard,
        snapshot=snapshot,
        first_change=access.round.method_changes.first(),
        obstacles=[(drift_names()[o.method], o.obstacle) for o in compared if o.obstacle],
        references=methods.references_table(measurands, terms, compared, round.method),
        verdicts=methods.verdicts_table(measurands, terms, compared, round.method),
    )


@round_view(EVALUATE, where=has_schedule)
def deviations(request: HttpRequest, access: Access) -> HttpResponse:
    initial = {"shows_deviations": access.round.shows_deviations}
    form = DeviationsForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            actions.show_deviations(access, **form.cleaned_data)
            messages.success(request, _("The setting is saved."))
            return redirect("ilc:reports", access.round.id)
    return page(request, access, "drift/deviations", form=form)
