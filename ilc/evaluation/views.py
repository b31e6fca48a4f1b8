from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from ilc.circulation.date_checks import date_warnings
from ilc.evaluation.jobs import evaluate_round
from ilc.evaluation.method_choice.notices import changed_since_left_out
from ilc.evaluation.page import ShownEvaluation
from ilc.evaluation.stated_details import stated_tables
from ilc.evaluation.tidy import evaluation_csv
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.drawing_progress import progress
from ilc.rounds.exports import workbook_download, working_copy
from ilc.rounds.pages import page, round_view
from ilc.rounds.render_cache import filled
from jobs.models import Job
from jobs.queue import retry
from web.rate_limits import limited

MOST_HINTS = 30


def _notices(access: Access, shown: ShownEvaluation, all_hints: bool) -> dict[str, object]:
    """Laboratories' names and later corrections are no part of the snapshot."""
    round, notices = access.round, shown.notices()
    hints = notices.hints if all_hints else notices.hints[:MOST_HINTS]
    named = access.participations().filter(code__in={c for hint in hints for c in hint.codes})
    by_code = {participation.code: participation for participation in named}
    changed = changed_since_left_out(round)
    return {
        "warnings": date_warnings(round) + notices.warnings + changed,
        "hints": [(hint, [by_code[code] for code in hint.codes]) for hint in hints],
        "more_hints": len(notices.hints) - len(hints),
    }


@round_view(EVALUATE)
def evaluation(request: HttpRequest, access: Access) -> HttpResponse:
    """The page asks again with `seen`, and gets only what has changed."""
    if "job" in request.GET:
        return progress(request)
    round, all_hints = access.round, request.GET.get("hints") == "all"
    # The job is read first: if it finishes in between, the page merely asks once more.
    job, shown = evaluate_round.latest(round.id), ShownEvaluation.newest(round)
    revision = shown.evaluation.revision if shown else None
    context: dict[str, object] = {
        "job": job,
        "revision": revision,
        "is_current": revision == round.revision,
        "all_hints": all_hints,
    }
    if request.GET.get("seen") == str(revision):
        return page(request, access, "evaluation/status", **context)
    scores = shown.scores().ordered() if shown else b""
    if isinstance(scores, Job):
        context["drawing"], scores = scores, b""
    context |= _notices(access, shown, all_hints) if shown else {}
    if "seen" not in request.GET:
        return filled(page(request, access, "evaluation/page", **context), scores)
    response = filled(page(request, access, "evaluation/body", **context), scores)
    response["HX-Retarget"] = "#evaluation"
    return response


@round_view(EVALUATE)
@require_POST
@limited("calculation")
def retry_evaluation(request: HttpRequest, access: Access) -> HttpResponse:
    if job := evaluate_round.latest(access.round.id):
        retry(job)
    return redirect("ilc:evaluation", access.round.id)


@round_view(EVALUATE)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    if not (shown := ShownEvaluation.newest(access.round)):
        raise Http404
    subject = _("Evaluation")
    drawing = shown.workbook(working_copy(access.round, subject, *stated_tables(access)))
    return workbook_download(access.round, subject, drawing.awaited())


@round_view(EVALUATE)
@limited("document")
def results_csv(request: HttpRequest, access: Access) -> HttpResponseBase:
    return evaluation_csv(access.round)
