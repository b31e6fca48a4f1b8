"""The summary. Every count in it is taken from the evaluation."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from msgspec.structs import asdict

from documents.blocks import Block, Bullets, Paragraph, Section, Text, joined
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.disclosure import is_named
from ilc.core.inputs import code_order
from ilc.core.methods.description import Notation
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.snapshot import Snapshot
from ilc.core.wording import grade_names
from ilc.evaluation.caveats import is_inconsistent
from ilc.evaluation.counts import Counts, counts
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from ilc.evaluation.naming import with_name
from ilc.evaluation.reference_tables import above_ceiling, check_fails
from ilc.evaluation.terms import terms_of
from ilc.reports.sections.phrases import counted, failing, named, notation_of
from ilc.reports.sections.written import own_text

_MOST_LISTED = 12  # reasons for leaving results out


def _absences(n: Counts) -> str:
    absent = [
        counted(_("%(n)s\xa0did not report"), n.not_reported),
        counted(_("%(n)s\xa0withdrew"), n.withdrawn),
        counted(
            ngettext("%(n)s\xa0was excluded", "%(n)s\xa0were excluded", n.excluded), n.excluded
        ),
    ]
    words = {"n": n.enrolled, "absent": ", ".join(filter(None, absent))}
    return _("Of %(n)s enrolled, %(absent)s.") % words if any(absent) else ""


def _extent(evaluation: Snapshot, n: Counts) -> Text:
    terms, measurands = terms_of(evaluation.inputs.plan), len(evaluation.measurands)
    results = n.results + n.unscored
    parts = {
        "laboratories": ngettext("%(n)s laboratory", "%(n)s laboratories", n.laboratories)
        % {"n": n.laboratories},
        "results": ngettext("%(n)s result", "%(n)s results", results) % {"n": results},
        "measurands": f"{measurands} {terms.measurand if measurands == 1 else terms.measurands}",
    }
    text = _(
        "The comparison has %(measurands)s. This report covers %(results)s from %(laboratories)s."
    )
    return text % parts


def _on_repeats(evaluation: Snapshot) -> str:
    text = _(
        "They rest on %(n)d measured values: a laboratory that measured more than once has one "
        "result, their weighted mean."
    )
    has_repeats = any(each.has_repeats for each in evaluation.measurands)
    return text % {"n": len(evaluation.inputs.results)} if has_repeats else ""


def _verdicts(n: Counts) -> Iterator[Text]:
    if n.results > n.satisfactory:
        *first, last = (
            f"{count}\xa0{name}"
            for grade, name in grade_names().items()
            if (count := getattr(n, grade))
        )
        listed = _("%(first)s and %(last)s") % {"first": ", ".join(first), "last": last}
        yield _("The verdicts are %(counts)s.") % {"counts": listed if first else last}
    else:
        wording = ngettext(
            "The %(n)s score is satisfactory.", "All %(n)s scores are satisfactory.", n.results
        )
        yield counted(wording, n.results)
    if n.strong or n.limited or n.weak:
        text = _(
            "The power of the test is strong for %(strong)s, limited for %(limited)s and weak for "
            "%(weak)s."
        )
        yield text % asdict(n)
    wording = ngettext("%(n)s result has no score.", "%(n)s results have no score.", n.unscored)
    yield counted(wording, n.unscored)


def ceiling(notation: Notation, measurands: Measurands) -> Text:
    """Say whether the reference values are as certain as planned."""
    if names := above_ceiling(measurands):
        return notation.text(_("{U} is larger than planned at %(names)s."), names="; ".join(names))
    if measurands and all(m.planned.U_ceiling and m.evaluated.has_reference for m in measurands):
        return notation.text(_("{U} is within its planned ceiling at every {measurand}."))
    return ""


def _reservations(notation: Notation, measurands: Measurands) -> Iterator[Text]:
    def departs(shown: ShownMeasurand) -> bool:
        by_drift = shown.case.scheme.announced_drift and shown.evaluated.intervals
        return bool(shown.case.inputs.announced or by_drift)

    cases = {
        _("There is no {reference} for: %(names)s."): [
            m for m in measurands if not (m.evaluated.has_reference or m.case.inputs.withdrawn)
        ],
        _("The evaluation departs from the announcement for: %(names)s."): [
            *filter(departs, measurands)
        ],
        _("The participants’ consensus disagrees with the {reference} for: %(names)s."): [
            *filter(check_fails, measurands)
        ],
        _(
            "The results scatter more than their uncertainties allow, so that {U} is too small, "
            "for: %(names)s."
        ): [*filter(is_inconsistent, measurands)],
        _("The {artefacts} do not meet the criterion for homogeneity for: %(names)s."): failing(
            measurands, "homogeneity"
        ),
        _("The {artefacts} do not meet the criterion for stability for: %(names)s."): failing(
            measurands, "stability"
        ),
    }
    return (notation.text(text, names=named(which)) for text, which in cases.items() if which)


def _withdrawals(measurands: Measurands) -> Iterator[Text]:
    by_reason = defaultdict(list)
    for shown in measurands:
        if reason := shown.case.inputs.withdrawn:
            by_reason[reason].append(shown.name)
    text = _("Withdrawn from scoring: %(names)s. Reason: %(reason)s")
    return (text % {"names": "; ".join(names), "reason": why} for why, names in by_reason.items())


def _left_out(measurands: Measurands) -> Iterator[Text]:
    """List the results that are left out, one line for each code and reason."""
    found = defaultdict(list)
    for shown in measurands:
        for code, result in shown.results.items():
            if result.left_out:
                found[code, result.is_scored, result.left_out].append(shown)
    scored = _(
        "Left out of the statistics, and still scored: code %(code)s at %(names)s. "
        "Reason: %(reason)s"
    )
    unscored = _("Left out, and not scored: code %(code)s at %(names)s. Reason: %(reason)s")
    for code, is_scored, reason in sorted(found, key=lambda key: code_order(key[0])):
        where = found[code, is_scored, reason]
        whose = with_name(code, where[0].snapshot)
        yield (scored if is_scored else unscored) % {
            "code": whose,
            "names": named(where),
            "reason": reason,
        }


def _left_out_in_part(measurands: Measurands) -> Iterator[Text]:
    """List the measurements that are left out while their laboratory's others count."""
    found: dict[tuple[str, int, date | None, str], list[ShownMeasurand]] = defaultdict(list)
    for shown in measurands:
        for code, mean in shown.case.combinations.items():
            for each in [] if mean.result.left_out else mean.measurements:
                found[code, each.measurement, each.day, each.left_out] += [shown] * bool(
                    each.left_out
                )
    unnamed = _("One measurement is left out of the statistics at %(names)s. Reason: %(reason)s")
    text = _(
        "One measurement is left out of the statistics: that of code %(code)s on %(day)s, at "
        "%(names)s. Reason: %(reason)s"
    )
    lines = [
        (text if is_named(where[0].snapshot) else unnamed)
        % {
            "code": with_name(code, where[0].snapshot),
            "day": day,
            "names": named(where),
            "reason": reason,
        }
        for (code, _number, day, reason), where in found.items()
        if where
    ]
    return iter(sorted(lines))  # not in code order, which could tell whose they are


def outcome(evaluation: Snapshot, measurands: Measurands) -> Paragraph:
    """Give the verdicts for the first page, with whatever casts doubt on them."""
    n, notation = counts(evaluation), notation_of(evaluation.inputs.plan)
    weak = ngettext(
        "%(n)s pass is of weak power, and does not confirm the stated uncertainty.",
        "%(n)s passes are of weak power, and do not confirm the stated uncertainty.",
        n.weak_passes,
    )
    texts = [next(_verdicts(n)), counted(weak, n.weak_passes)]
    if any(_reservations(notation, measurands)) or any(_withdrawals(measurands)):
        texts.append(_("The summary has reservations that bear on this."))
    return Paragraph(joined(texts))


def section(snapshot: ReportSnapshot, measurands: Measurands) -> Section:
    evaluation = snapshot.evaluation
    n, notation = counts(evaluation), notation_of(evaluation.inputs.plan)
    texts = [_extent(evaluation, n), _on_repeats(evaluation), _absences(n), *_verdicts(n)]
    apart = sum(bool(result.left_out) for each in measurands for result in each.results.values())
    wording = ngettext(
        "%(n)s result is left out of the statistics.",
        "%(n)s results are left out of the statistics.",
        apart,
    )
    texts.append(counted(wording, apart))
    if len(left_out := [*_left_out(measurands)]) > _MOST_LISTED:
        texts.append(_("The section “Results” gives the reasons."))
        left_out = []
    texts += [ceiling(notation, measurands), *_reservations(notation, measurands)]
    reasons = [*_withdrawals(measurands), *left_out, *_left_out_in_part(measurands)]
    blocks: list[Block] = [Paragraph(joined(texts)), *([Bullets(reasons)] if reasons else [])]
    return Section(_("Summary"), [*blocks, *own_text(snapshot, "summary")])
