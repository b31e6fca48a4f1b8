import hashlib

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from ilc.history.actions import CHOSEN, import_round, known_laboratories
from ilc.history.forms import ImportForm
from ilc.history.past_round import PastRound
from ilc.planning.actions import providers_of
from web.pages import SignedInRequest, posted, refusals_on

_VALUES_SHOWN = 5000


def _preview(past: PastRound, known: set[str]) -> dict[str, object]:
    """Lay out the values, with a column for each point. Every laboratory gets its row."""
    count = len(past.every_measurement) + len(past.calibrations)
    points = list(past.units)[: max(1, _VALUES_SHOWN // count)]
    return {
        "points": [(point, past.units[point]) for point in points],
        "several": len({point.artefact for point in points}) > 1,
        "quantities": past.reports_errors and len({point.quantity for point in points}) > 1,
        "calibrations": [
            (day, [values.get(point) for point in points])
            for (_artefact, day), values in past.dated_calibrations()
        ],
        "rows": [
            (
                laboratory,
                past.loops[each.loop] if past.loops else "",
                [each.results.get(point) for point in points],
                each.day,
                laboratory.name in known,
                [point.name for point in each.left_out],
            )
            for laboratory, own in past.measurements.items()
            for each in own
        ],
        "has_left_out": any(each.left_out for each in past.every_measurement),
    }


@login_required
def import_page(request: SignedInRequest) -> HttpResponse:
    user = request.user
    form = ImportForm(
        posted(request), request.FILES or None, user=user, providers=providers_of(user)
    )
    context: dict[str, object] = {"form": form}
    if form.is_valid() and (past := form.past):
        provider = form.cleaned_data["provider"]
        known = known_laboratories(provider, past)
        # The button carries what was previewed, so that a changed form is previewed again.
        seen = hashlib.sha256(repr((past, sorted(known))).encode()).hexdigest()
        if request.POST.get("previewed") == seen:
            with refusals_on(form):
                plan = {name: form.cleaned_data[name] for name in CHOSEN}
                round = import_round(user, provider, past, form.table.stored(), **plan)
                for upload in form.uploads:
                    upload.use()
                messages.success(request, _("The round is imported."))
                return redirect("ilc:evaluation", round.id)
        context |= {"past": past, "seen": seen, **_preview(past, set(known))}
    return render(request, "ilc/import.html", context)
