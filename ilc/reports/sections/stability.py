"""The section on how the artefacts kept between the reference calibrations."""

from msgspec.structs import replace

from documents.blocks import Block, Paragraph, Section, joined
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.disclosure import shows_dates
from ilc.core.snapshot import Snapshot
from ilc.evaluation.drift.chart import stability_figure
from ilc.evaluation.drift.watch import calibration_runs
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from metrology.stability import BAND

MOST_CHARTS = 6


def _change(shown: ShownMeasurand, loop: int) -> tuple[float, float] | None:
    """Give the largest change from a specimen's first calibration, and its ratio to that U."""
    changes = [
        (float(each.value - first.value), float(first.U or 0))
        for run in calibration_runs(shown).values()
        for first in run.calibrations[:1]
        for each in run.calibrations[1:]
        if run.loop == loop
    ]
    ratios = [(change, abs(change) / U if U else 0.0) for change, U in changes]
    return max(ratios, key=lambda each: (each[1], abs(each[0])), default=None)


def section(evaluation: Snapshot, measurands: Measurands) -> Section:
    plan, with_results = evaluation.inputs.plan, shows_dates(evaluation)
    found = [
        (shown, loop, *change)
        for shown in measurands
        for loop in range(len(plan.loops) or 1)
        if not shown.case.inputs.withdrawn and (change := _change(shown, loop))
    ]
    if not found:
        return Section(_("Stability"), [])
    by_size = sorted(found, key=lambda each: -each[3])
    worst, _loop, largest, _ratio = by_size[0]
    lead = _("The calibrations showed no change.")
    if any(each[2] for each in found):
        lead = _(
            "Relative to its uncertainty, the calibrated value changed most at %(name)s: by "
            "%(change)s from the first calibration."
        ) % {"change": worst.with_unit(largest), "name": worst.where}
    key = _(
        "In a chart, squares are the calibrations and the line is the value that they give "
        "for each date. The band reaches %(times)s times its expanded uncertainty to either side."
    ) % {"times": f"{BAND:g}"}
    if with_results:
        results = _("Dots are results, crosses those outside the band, and dashes their trend.")
    else:
        results = _("The results are not drawn, since their dates would tell whose they are.")
    texts = [lead, key, results]
    most = MOST_CHARTS if with_results else 1  # without results they add little to the table
    if len(found) > most:
        text = ngettext(
            "Only the chart with the largest change is shown.",
            "The %(n)d charts with the largest changes are shown.",
            most,
        )
        texts.append(text % {"n": most})
    charted = {(shown.id, loop) for shown, loop, *_sizes in by_size[:most]}
    blocks: list[Block] = [Paragraph(joined(texts))]
    for shown, loop, *_sizes in found:
        if (shown.id, loop) in charted and (chart := stability_figure(shown, loop, with_results)):
            caption = joined([_("Stability:"), chart.caption])
            blocks.append(replace(chart, caption=caption))
    return Section(_("Stability"), blocks)
