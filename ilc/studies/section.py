"""The report's section on the homogeneity and stability of the items."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from msgspec.structs import replace

from documents.blocks import Block, Bullets, Paragraph, Section, Text, joined, rich
from documents.i18n import gettext as _
from ilc.core.wording import study_names
from ilc.evaluation.formatting import ShownMeasurand
from ilc.studies.outcome import Outcome, fails
from ilc.studies.tables import data_table, homogeneity_table, stability_table

_PRINTED_CELLS = 400  # about a page


def _method(has_stability: bool) -> Paragraph:
    homogeneity = _(
        "The items were assessed as in ISO 13528 Annex B. They are homogeneous enough if the "
        "standard deviation between them, $s_s$, is at most 0.3\xa0$σ_pt$, or at most √$c$, which "
        "allows for chance in a small study (95\xa0%% confidence)."
    )
    stability = _(
        "They are stable enough if their mean has changed since the homogeneity study by at most "
        "0.3\xa0$σ_pt$, or by at most that plus the expanded uncertainty of the change."
    )
    return Paragraph(joined([rich(homogeneity), rich(stability) if has_stability else ""]))


def _findings(outcome: Outcome) -> Iterable[str]:
    if outcome.sigma_pt is None:
        yield _("There is no σ_pt to judge the studies by.")
    if outcome.sigma_pt and outcome.widened_to:
        text = _("For the scores, σ_pt was widened by s_s, from %(before)s to %(after)s.")
        before, after = map(outcome.with_unit, (outcome.sigma_pt, outcome.widened_to))
        yield text % {"before": before, "after": after}
    elif fails(outcome.homogeneity) and outcome.rule.sigma_rule == "robust":
        yield _("The items differ, but σ_pt is the results’ own spread, which includes that.")
    elif fails(outcome.homogeneity):
        yield _("σ_pt was not widened, so a score may partly reflect the item that was received.")
    if fails(outcome.stability):
        yield _("The items changed, so a score may partly reflect when the item was measured.")
    yield from outcome.cautions()


def _with_symbols(sentence: str) -> Text:
    """Set σ_pt and s_s as symbols, in a sentence that may hold a user's text."""
    if "$" in sentence:
        return sentence
    return rich(sentence.replace("%", "%%").replace("σ_pt", "$σ_pt$").replace("s_s,", "$s_s$,"))


def _bullets(said: Iterable[tuple[str, Text]], count: int) -> list[Block]:
    """Say each thing once, after the measurands that it holds for."""
    names: dict[str, list[str]] = defaultdict(list)
    texts = {}
    for name, text in said:
        names[str(text)].append(name)
        texts[str(text)] = text
    items: list[Text] = []
    for key, own in names.items():
        lead = _("All measurands") if len(own) == count else "; ".join(own)
        items.append(joined([f"{lead}:" if count > 1 else "", texts[key]]))
    return [Bullets(items)] if items else []


def _remarks(
    measurands: Collection[ShownMeasurand], outcomes: Sequence[Outcome]
) -> Iterable[tuple[str, Text]]:
    for outcome in outcomes:
        yield from ((outcome.name, _with_symbols(each)) for each in _findings(outcome))
    for each in measurands:
        if not each.evaluated.homogeneity:
            yield each.name, _("No study of homogeneity or stability is recorded.")
        elif not each.evaluated.stability:
            yield each.name, _("No stability study is recorded.")
    for outcome in outcomes:
        for study in outcome.studies:
            if study.note:
                yield outcome.name, f"{study_names()[study.kind]}. {study.note}"


def _data(outcomes: Sequence[Outcome]) -> Sequence[Block]:
    tables = [table for kind in study_names() if (table := data_table(outcomes, kind))]
    if sum(len(table.rows) * len(table.columns) for table in tables) <= _PRINTED_CELLS:
        return tables
    where = Paragraph(_("The results for each item are in the report’s workbook."))
    return [where, *(replace(table, in_print=False) for table in tables)]


def section(measurands: Collection[ShownMeasurand]) -> Section:
    title = _("Homogeneity and stability")
    found = (
        Outcome.of(m.name, m.planned.result_unit, m.case.inputs, m.evaluated) for m in measurands
    )
    if not (outcomes := [each for each in found if each]):
        none = _("No study of the items’ homogeneity or stability is recorded for this round.")
        # Laboratories that all measured the same item have no use for such a study.
        has_samples = any(not each.snapshot.inputs.plan.has_schedule for each in measurands)
        return Section(title, [Paragraph(none)] if has_samples else [])
    stability = stability_table(outcomes)
    blocks = [
        _method(bool(stability)),
        homogeneity_table(outcomes),
        stability,
        *_bullets(_remarks(measurands, outcomes), len(measurands)),
        *_data(outcomes),
    ]
    return Section(title, [block for block in blocks if block])
