"""The one check of every text that a report prints, for what would give a laboratory away."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _
from msgspec import Struct
from msgspec.structs import replace

from documents.markdown import words_of
from ilc.core.inputs import Rule
from ilc.core.report_snapshot import Change, OwnText, Party, ReportSnapshot, Texts
from ilc.core.snapshot import EvaluatedMeasurand
from ilc.enrolment.names import Names
from ilc.models.rounds import Round
from ilc.reports.changes import section_titles

# These name organisations and people on purpose, or hold no text that anyone typed. Whatever else
# a snapshot holds, now or later, is checked.
_PASSED_BY = (Party, Rule, EvaluatedMeasurand, Decimal)
_NOT_TYPED = {
    *("accreditation", "periods"),
    *("key", "markdown", "order", "hidden", "pictures"),
    *("id", "round_id", "artefact", "measurand", "code", "kind", "role", "standing", "status"),
    *("provider", "coordinator", "evaluators", "authorised_by", "check_url", "time_zone"),
    *("score", "censored", "median_scale", "drift", "announced_drift", "check"),
    *("subject", "before", "after", "answer", "draft_letter", "left", "sha256"),
}


def _beside_results() -> dict[str, str]:
    """Name the texts that stand by a code or an event, where part of a name may be enough."""
    correction, study = _("A reason for a correction"), _("A study’s note or item")
    departure = _("A reason for departing from the announcement")
    return {
        "Change.reason": correction,
        "Check.explanation": _("A laboratory’s answer to a request to check its results"),
        "Annex.title": _("An annex’s title"),
        "Amendment.reason": _("The reason for the amendment"),
        "Laboratory.reason": _("A reason beside a code"),
        "Replaced.reason": _("The reason for a replacement"),
        "Scheme.drift_reason": departure,
        "MeasurandInputs.reason": departure,
        "MeasurandInputs.withdrawn": _("A reason for withdrawing from scoring"),
        "Observation.left_out": _("A reason for leaving a result out"),
        "Observation.method": _("The name of a method"),
        "Study.note": study,
        "StudiedItem.name": study,
        "Observation.certificate": _("The source of a reference value"),
    }


def _texts(node: object, field: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(node, str):
        yield field, node
    elif isinstance(node, OwnText):
        yield f"OwnText.{node.title}", f"{node.title}\n{node.text}"
    elif isinstance(node, list | dict):
        for each in node.values() if isinstance(node, dict) else node:
            yield from _texts(each, field)
    elif isinstance(node, Struct) and not isinstance(node, _PASSED_BY):
        for name in node.__struct_fields__:
            if name not in _NOT_TYPED and (value := getattr(node, name)):
                yield from _texts(value, f"{type(node).__name__}.{name}")


def _by_place(printed: ReportSnapshot | Texts | OwnText) -> dict[str, set[str]]:
    titles = section_titles() | {"changes": _("Note on changes")}
    places = _beside_results() | {
        f"Texts.{name}": _("The text “%(title)s”") % {"title": title}
        for name, title in titles.items()
    }
    found, plan = defaultdict(set), _("The plan")
    for field, text in _texts(printed):
        owner, _dot, name = field.partition(".")
        own = _("The section “%(title)s”") % {"title": name}
        place = own if owner == "OwnText" else places.get(field, plan)
        found[place].add(text)
        if owner in ("OwnText", "Texts"):  # emphasis or a table could part a name from its code
            found[place].add(words_of(text))
    return found


def _names_beside_codes(names: Names, snapshot: ReportSnapshot) -> list[str]:
    """Find the reasons that name their own code's laboratory, as a round once named allowed."""
    inputs = snapshot.evaluation.inputs
    reasons = {(each.code, each.reason) for each in inputs.laboratories if each.reason}
    reasons |= {(each.code, each.left_out) for each in inputs.observations if each.left_out}
    text = _(
        "The reason beside the code of %(name)s names that laboratory. Reinstate it or take its "
        "result back in, and give the reason again without the name."
    )
    named = {name for code, reason in reasons for name in names.named_in(reason, code)}
    return [text % {"name": name} for name in sorted(named)]


def revelations(round: Round, printed: ReportSnapshot | Texts | OwnText) -> list[str]:
    """Find each text that has a laboratory's name together with its code."""
    names = Names(round)
    text = _("%(what)s has the name of %(name)s together with its code. Take one of them out.")
    found = [
        text % {"what": what, "name": name}
        for what, texts in _by_place(printed).items()
        for name in sorted({name for each in texts for name in names.with_own_code(each)})
    ]
    return found + (
        _names_beside_codes(names, printed) if isinstance(printed, ReportSnapshot) else []
    )


def cautions_on_names(round: Round, snapshot: ReportSnapshot) -> list[str]:
    names, beside_results, found = Names(round), set(_beside_results().values()), []
    text = _(
        "%(what)s holds a laboratory’s or a person’s name, or part of one: %(names)s. The report "
        "prints it, so make sure that it gives no code away."
    )
    # Advisers are named with their laboratories as a matter of course.
    without_advisers = replace(snapshot, texts=replace(snapshot.texts, advisory_group=""))
    for what, texts in _by_place(without_advisers).items():
        said = "\n".join(sorted(texts))
        if named := names.named_in(said) or (what in beside_results and names.parts_in(said)):
            found.append(text % {"what": what, "names": ", ".join(named)})
    return found


def without_names(round: Round, changes: list[Change]) -> list[Change]:
    """Withhold the reasons that name a laboratory, since a stored reason cannot be reworded."""
    names = Names(round)
    telling = {reason for reason in {each.reason for each in changes} if names.named_in(reason)}
    withheld = _("The reason is on record, and is not printed since it names a laboratory.")
    return [replace(each, reason=withheld) if each.reason in telling else each for each in changes]
