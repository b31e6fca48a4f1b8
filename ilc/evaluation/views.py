from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from documents.blocks import Pair
from ilc.access import EVALUATE, Access
from ilc.evaluation import tables
from ilc.evaluation.hints import hints
from ilc.evaluation.jobs import evaluate_round
from ilc.evaluation.models import Evaluation
from ilc.evaluation.warnings import staff_warnings
from ilc.exports import workbook_of
from ilc.pages import page, round_view
from ilc.proficiency.deciding import overview
from jobs.queue import retry


def _shown(access: Access, evaluation: Evaluation) -> dict[str, object]:
    if access.round.has_measurands:
        return overview.page_of(access, evaluation)
    snapshot, figures = evaluation.snapshot(), evaluation.figures()
    names = snapshot.inputs.plan.point_names()
    by_code = {participation.code: participation for participation in access.participations()}
    return {
        "snapshot": snapshot,
        "hints": [(hint, [by_code[code] for code in hint.codes]) for hint in hints(snapshot)],
        "counts": tables.counts(snapshot),
        "warnings": staff_warnings(snapshot),
        "reference": tables.reference_table(snapshot),
        "overview": tables.overview_table(snapshot),
        "points": [
            (names[point], Pair(tables.point_table(snapshot, point, staff=True), figure))
            for point, figure in figures.items()
        ],
    }


@round_view(EVALUATE)
def evaluation(request: HttpRequest, access: Access) -> HttpResponse:
    """The page asks again with `seen`, and gets only what has changed."""
    round = access.round
    # The job is read first: if it finishes in between, the page merely asks once more.
    job = evaluate_round.latest(round.id)
    revision = round.evaluations.values_list("revision", flat=True).last()
    status = {"job": job, "revision": revision, "is_current": revision == round.revision}
    if request.GET.get("seen") == str(revision):
        return page(request, access, "evaluation/status", **status)
    shown = _shown(access, round.evaluations.get(revision=revision)) if revision is not None else {}
    if "seen" not in request.GET:
        return page(request, access, "evaluation/page", **status, **shown)
    response = page(request, access, "evaluation/body", **status, **shown)
    response["HX-Retarget"] = "#evaluation"
    return response


@round_view(EVALUATE)
@require_POST
def retry_evaluation(request: HttpRequest, access: Access) -> HttpResponse:
    if job := evaluate_round.latest(access.round.id):
        retry(job)
    return redirect("ilc:evaluation", access.round.id)


@round_view(EVALUATE)
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    if not (newest := access.round.evaluations.last()):
        raise Http404
    snapshot = newest.snapshot()
    if access.round.has_measurands:
        return workbook_of(access.round, _("Evaluation"), *overview.tables_of(snapshot))
    return workbook_of(
        access.round,
        _("Evaluation"),
        tables.overview_table(snapshot),
        tables.reference_table(snapshot),
        *(tables.point_table(snapshot, p, staff=True) for p in snapshot.points if p.scores),
    )
