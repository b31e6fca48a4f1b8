"""The summary and the conclusions. Every count in them is taken from the evaluation."""

from documents.blocks import Paragraph, Section, Text, joined, paragraphs, rich
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.format1.measurand_snapshot import Scheme
from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import Snapshot
from ilc.core.wording import grade_names
from ilc.evaluation.measurand_tables import tally
from ilc.evaluation.point_tables import counts
from ilc.reports.sections.phrases import Measurands, failing, named
from ilc.reports.wording import absences, counted
from metrology.proficiency import GIVEN


def _extent(evaluation: Snapshot) -> list[Text]:
    n, results, measurands = (
        counts(evaluation),
        tally(evaluation).total(),
        len(evaluation.measurands),
    )
    parts = {
        "laboratories": ngettext("%(n)s laboratory", "%(n)s laboratories", n.laboratories)
        % {"n": n.laboratories},
        "results": ngettext("%(n)s result", "%(n)s results", results) % {"n": results},
        "measurands": ngettext("%(n)s measurand", "%(n)s measurands", measurands)
        % {"n": measurands},
    }
    text = _("The round has %(measurands)s. This report covers %(results)s from %(laboratories)s.")
    return [text % parts, absences(n)]


def _verdicts(evaluation: Snapshot, measurands: Measurands) -> list[Text]:
    n = tally(evaluation)
    scored, texts = n.total() - n["unscored"], []
    if scored > n["satisfactory"]:
        grades = [f"{n[grade]}\xa0{name}" for grade, name in grade_names().items() if n[grade]]
        texts.append(_("The verdicts are: %(counts)s.") % {"counts": ", ".join(grades)})
    elif scored:
        wording = ngettext(
            "The %(n)s score is satisfactory.", "All %(n)s scores are satisfactory.", scored
        )
        texts.append(wording % {"n": scored})
    left_out = sum(len(each.case.inputs.left_out) for each in measurands)
    unscored = ngettext("%(n)s result has no score.", "%(n)s results have no score.", n["unscored"])
    apart = ngettext(
        "%(n)s result is left out of the statistics.",
        "%(n)s results are left out of the statistics.",
        left_out,
    )
    return [*texts, counted(unscored, n["unscored"]), counted(apart, left_out)]


def _reservations(measurands: Measurands) -> list[Text]:
    cases = {
        _("There is no assigned value for: %(names)s."): [
            each for each in measurands if not each.evaluated.assigned
        ],
        _("The evaluation departs from the announcement for: %(names)s."): [
            each for each in measurands if each.case.inputs.announced
        ],
        _("The items do not meet the criterion for homogeneity for: %(names)s."): failing(
            measurands, "homogeneity"
        ),
        _("The items do not meet the criterion for stability for: %(names)s."): failing(
            measurands, "stability"
        ),
    }
    return [text % {"names": named(which)} for text, which in cases.items() if which]


def summary(snapshot: ReportSnapshot, measurands: Measurands) -> Section:
    evaluation = snapshot.evaluation
    texts = [*_extent(evaluation), *_verdicts(evaluation, measurands), *_reservations(measurands)]
    return Section(_("Summary"), [Paragraph(joined(texts)), *paragraphs(snapshot.texts.summary)])


def advice(scheme: Scheme, measurands: Measurands) -> list[Text]:
    """Say how to read the score that gives this round's verdicts."""
    by_sigma = scheme.score in ("z", "z-prime", "z-or-z-prime")
    by_U = scheme.score in ("zeta", "En", "equivalence")
    rules = [each.case.inputs.rule for each in measurands]
    sentences = [
        (
            True,
            _("A score’s sign tells whether the result lies above or below the assigned value."),
        ),
        (
            by_sigma,
            _(
                "$z$ and $z$′ compare a deviation with $σ_pt$, which is the same for everyone. "
                "They say nothing of a laboratory’s own uncertainty."
            ),
        ),
        (
            by_sigma and any(rule.sigma_rule == "robust" for rule in rules),
            _(
                "Where $σ_pt$ is the spread of this round’s results, a score tells how a "
                "laboratory stands among the others, and not whether its result is fit for a "
                "purpose. Such scores are hard to compare from round to round."
            ),
        ),
        (
            by_U,
            _(
                "The score compares a deviation with the uncertainty of that deviation. One nearer "
                "to zero does not mean a better laboratory: a large stated uncertainty also makes "
                "it small."
            ),
        ),
        (
            scheme.score == "percent",
            _(
                "$D$ compares a deviation with a set limit. It takes no account of the "
                "uncertainty of the result, or of the assigned value."
            ),
        ),
        (
            by_sigma or scheme.score == "zeta",
            _(
                "Even when all is well, about one score in twenty is questionable by chance, and "
                "about one in 370 unsatisfactory. An unsatisfactory score calls for a search for "
                "its cause, and so do questionable scores that recur."
            ),
        ),
        (
            scheme.score in ("En", "equivalence"),
            _(
                "Even with sound uncertainties, up to about one score in twenty falls outside the "
                "limit by chance. An unsatisfactory score still calls for a search for its cause, "
                "in the measurement and in the uncertainty budget."
            ),
        ),
        (
            not by_U and any(s.zeta is not None for m in measurands for s in m.evaluated.scores),
            _(
                "A large $ζ$ or $E_n$ beside a satisfactory verdict suggests that the laboratory’s "
                "stated uncertainty is too small."
            ),
        ),
        (
            any(rule.method not in GIVEN for rule in rules),
            _(
                "Where the assigned value comes from the participants, one corrected result can "
                "move everyone’s score a little."
            ),
        ),
        (
            len(rules) > 1,
            _(
                "Scores of one sign throughout may point to a systematic effect, even when each "
                "of them is satisfactory."
            ),
        ),
        (True, _("Scores do not rank laboratories.")),
    ]
    return [rich(text) for holds, text in sentences if holds]
