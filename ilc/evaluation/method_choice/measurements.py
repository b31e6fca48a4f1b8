"""The single measurements behind a measurand's results, for the staff who may leave one out."""

from collections import defaultdict

from django.http import Http404, HttpRequest

from documents.notation import written
from ilc.core.wording import loop_name
from ilc.evaluation.formatting import ShownMeasurand


def measurements_by_code(shown: ShownMeasurand) -> dict[str, list[dict[str, object]]]:
    """Give a row for each measurement by its code, where there is a fit or any has several."""
    loops = [loop_name(each.name) for each in shown.snapshot.inputs.plan.loops]
    residuals = {
        (each.code, each.measurement): each.deviation for each in shown.evaluated.residuals
    }
    by_code = defaultdict(list)
    for each in shown.case.measurements if residuals else []:
        by_code[each.code].append(each)
    return {
        code: [
            {
                "number": each.measurement,
                "loop": loops[each.loop] if loops else "",
                "day": each.day,
                "result": shown.result_cell(each).text,
                "U": shown.reported_cell(each.U).text,
                "k": written(each.k) if each.U else "",
                "deviation": shown.degree_cell(residuals.get((code, each.measurement))).text,
                "reason": each.left_out,
            }
            for each in own
        ]
        for code, own in by_code.items()
    }


def measurement_in(request: HttpRequest) -> int | None:
    """Give the measurement that a page's address names, or None for all."""
    if (text := request.GET.get("measurement")) is None:
        return None
    if not (text.isdecimal() and len(text) < 5 and int(text)):
        raise Http404
    return int(text)
