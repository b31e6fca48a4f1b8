"""The next steps that move a round to publication, and to its evaluation."""

from django.utils.translation import gettext as _

from ilc.circulation import deadlines
from ilc.models.calibrations import ReferenceCalibration, artefacts_lacking
from ilc.models.rounds import Round
from ilc.planning.rules import why_no_verdicts
from ilc.planning.wording import nouns
from ilc.rounds.next_step import Step


def pilot_step(round: Round) -> Step:
    return Step(round, _("The method needs a pilot laboratory."), _("Name the pilot"), "pilot")


def planning_step(round: Round) -> Step:
    if "history" in round.needs() and not round.measurands.exclude(history=None).exists():
        text = _("Take an artefact from your stock, whose history gives the reference values.")
        return Step(round, text, _("See the plan"), "plan")
    if not round.measurands.exists():
        text = _("Add an %(item)s and its %(measurands)s.") % nouns(round)
        return Step(round, text, _("Add %(item)s") % nouns(round), "new-item")
    if why_no_verdicts(round):
        text = _("The rules cannot give verdicts yet. Correct the scoring or the %(measurands)s.")
        return Step(round, text % nouns(round), _("See what is missing"), "plan")
    if not round.description.strip():
        return Step(
            round, _("Describe the round for laboratories."), _("Edit the plan"), "edit-plan"
        )
    text = _("Check the scoring and the disclosure, then publish so that laboratories can join.")
    return Step(round, text, _("Check the plan"), "plan")


def closing_step(round: Round, unreported: int, expects_calibrations: bool) -> Step | None:
    """Move on to the evaluation, once all that it needs is in or its time is up."""
    button = _("End the circulation") if round.travels else _("Start the evaluation")
    if expects_calibrations:
        if not artefacts_lacking(round, ReferenceCalibration.Kind.CLOSING):
            text = _(
                "The closing calibration is in. End the circulation when no stop is left to make."
            )
            if round.stays_put:
                text = _("The closing calibration is in. Go on when no visit is left to make.")
            return Step(round, text, button, "end")
        if unreported:
            return None
        text = _("All results are in. The closing calibration comes next.")
        return Step(round, text, _("See calibrations"), "calibrations", waiting=True)
    due = deadlines.last_results_due(round)
    if unreported and not (due and due < round.today):
        return None
    text = _("The time for results is over.") if unreported else _("All results are in.")
    return Step(round, text, button, "end")
