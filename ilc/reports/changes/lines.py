"""What the lists of changes are made of."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from documents.i18n import gettext as _
from ilc.core.report_snapshot import Change
from ilc.core.snapshot import Snapshot


@dataclass(frozen=True)
class Reasons:
    """What was given as the reason for each correction."""

    results: Mapping[str, str] = field(default_factory=dict)  # by code
    calibrations: Mapping[str, str] = field(default_factory=dict)  # by artefact
    # Of given values and studies, by measurand and kind.
    corrections: Mapping[tuple[str, str], str] = field(default_factory=dict)


def change(subject: str, before: str, after: str, reason: str = "", code: str = "") -> Change:
    """Where the difference does not show in the words, say that there is one."""
    after = _("corrected") if before == after else after or _("none")
    return Change(
        subject=subject, before=before or _("none"), after=after, reason=reason, code=code
    )


def differing(
    what: str, was: Mapping[str, str], now: Mapping[str, str], reason: str = ""
) -> Iterator[Change]:
    for key in {**was, **now}:
        if (before := was.get(key, "")) != (after := now.get(key, "")):
            yield change(", ".join(filter(None, [what, key])), before, after, reason)


def is_undated(evaluation: Snapshot) -> bool:
    """Tell whether it was stored without its results' dates, as values were before format 3."""
    return evaluation.format < 3 and not evaluation.inputs.plan.reports_errors
