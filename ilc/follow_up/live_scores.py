"""The staff's page of one laboratory's scores at every measurand, from the newest evaluation."""

from django.http import Http404, HttpRequest, HttpResponse
from django.template.loader import render_to_string

from ilc.core.inputs import code_order
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.page import ShownEvaluation
from ilc.evaluation.tables import laboratory_table
from ilc.follow_up import chart
from ilc.follow_up.scores import own_part, results_of
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.pages import page, round_view
from ilc.rounds.render_cache import filled
from web.rate_limits import limited


def _drawn(snapshot: Snapshot, code: str) -> bytes:
    own = own_part(snapshot, code)
    measurands = shown_measurands(own).values()
    if not (results := results_of(measurands, code)):
        return b""
    blocks = [*chart.by_measurand(results), laboratory_table(own, measurands, code)]
    html = (render_to_string("documents/block.html", {"block_": each}) for each in blocks)
    return "".join(html).encode()


@round_view(EVALUATE)
@limited("calculation")
def laboratory_scores(request: HttpRequest, access: Access) -> HttpResponse:
    """`?code=` says whose. Without it, the first laboratory's are shown."""
    everyone = sorted(access.participations().exclude(code=""), key=lambda p: code_order(p.code))
    code = request.GET.get("code", everyone[0].code if everyone else "")
    chosen = next((each for each in everyone if each.code == code), None)
    if code and not chosen:
        raise Http404
    shown = ShownEvaluation.newest(access.round)
    html = shown.drawn(f"code {code}", lambda snapshot: _drawn(snapshot, code)) if shown else b""
    context = {
        "everyone": everyone,
        "chosen": chosen,
        "has_scores": bool(html),
        "is_behind": shown and shown.evaluation.revision != access.round.revision,
    }
    return filled(page(request, access, "evaluation/laboratory", **context), html)
