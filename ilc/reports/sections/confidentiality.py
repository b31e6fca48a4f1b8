"""The section on what the report shows of each laboratory, and what it leaves out."""

from documents.blocks import Paragraph, Section
from documents.i18n import gettext as _
from ilc.core.disclosure import extent_of
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import Measurands, is_veiled


def _on_codes(snapshot: ReportSnapshot) -> str:
    """Say of the codes only what the site knows."""
    if snapshot.is_imported:
        return _("Results are given by code. They were imported from the record of a past round.")
    if not snapshot.codes_are_drawn:
        return _("Results are given by code, and each laboratory is told its own code only.")
    return _(
        "Results are given by code. The codes were drawn at random for this round, and each "
        "laboratory is told its own code only."
    )


def _on_names(evaluation: Snapshot) -> Section:
    texts = [
        _(
            "The results of this comparison are named: the report gives each laboratory’s name "
            "with its results. A code is only a short label for it in tables and plots."
        )
    ]
    if not all(each.name for each in evaluation.inputs.laboratories):
        texts.append(_("A laboratory that withdrew before this was agreed has only its code."))
    return Section(_("Disclosure"), [Paragraph(" ".join(texts))])


def _on_degrees() -> str:
    return _(
        "The common tables give one degree of equivalence for each code, with no result, loop or "
        "specimen, since these would tell the pilot and the linking laboratories. Each "
        "laboratory’s individual report gives its own figures in full."
    )


def _on_scores(evaluation: Snapshot) -> list[str]:
    why = _("In this comparison a result’s reference value depends on its date.")
    if evaluation.inputs.disclosure:
        why = _("This comparison discloses scores only.")
    left_out = _(
        "The common tables therefore leave out each code’s result, uncertainty and reference "
        "value. Each laboratory’s individual report gives its own figures in full."
    )
    if evaluation.inputs.shows_deviations:
        shown = _("The tables do show each code’s deviation, score and verdict.")
        risk = _(
            "From these and the dated calibrations, a reader may be able to work out when a code "
            "measured. One who also knows when a laboratory had the artefact could then tell its "
            "code."
        )
    else:
        shown = _("Deviations are left out too, so that only scores and verdicts remain.")
        risk = _(
            "A reader who knows or guesses a laboratory’s uncertainties may still be able to "
            "narrow down its code and date."
        )
    return [f"{why} {left_out}", f"{shown} {risk}" if evaluation.date_dependent else shown]


def section(snapshot: ReportSnapshot, measurands: Measurands) -> Section:
    if (extent := extent_of(snapshot.evaluation)) == "names":
        return _on_names(snapshot.evaluation)
    evaluation, dates = snapshot.evaluation, _("Dates of measurement are left out of this report.")
    if evaluation.inputs.plan.has_schedule:
        dates = _(
            "The order in which the laboratories measured, and their dates of measurement, are "
            "left out of this report."
        )
    texts = [f"{_on_codes(snapshot)} {dates}"]
    if any(each.fit and each.fit.start for each in evaluation.measurands):
        texts[0] += " " + _("Only the first date is given, since the drift is counted from it.")
    if any("pilot" in each.case.method.needs for each in measurands):
        texts[0] += " " + _("The pilot’s results alone give the reference, which tells its code.")
    has_methods = any(result.method for each in measurands for result in each.results.values())
    if has_methods and not is_veiled(evaluation):
        texts[0] += " " + _(
            "The workbook and the evidence bundle give a code’s method of measurement, but only "
            "where at least three laboratories share it."
        )
    if extent == "scores":
        texts += _on_scores(evaluation)
    else:
        risk = _(
            "The reference value depends on the date, so a reader who knows the schedule could "
            "work out a code."
        )
        texts += [_on_degrees()] if extent == "degrees" else []
        texts += [risk] if evaluation.date_dependent else []
    return Section(_("Confidentiality"), [Paragraph(text) for text in texts])
