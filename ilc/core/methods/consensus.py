"""Values from the participants' own results (ISO 13528; the weighted ones of key comparisons).

They assume that all results are of one specimen, and that it did not drift.
"""

from collections.abc import Callable, Sequence
from functools import partial

import msgspec

from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Need, Settings, participants, unassigned
from ilc.core.observations import Observation
from ilc.core.problems import stated
from ilc.core.snapshot import AssignedValue
from metrology.assignment import by_consensus
from metrology.consensus import WEIGHTED, NoConsensus


def _assign(key: str, observations: Sequence[Observation], settings: Settings) -> Assignment:
    reported = participants(observations)
    results = [each.as_result() for each in reported]
    try:
        assigned, parts, references = by_consensus(
            results, settings.censored, key, settings.median_scale
        )
    except NoConsensus as error:
        return unassigned(results, settings, stated(error), needs_U=key in WEIGHTED)
    pairs = zip(reported, parts, strict=True)
    used = [each.code for each, part in pairs if part in ("inside", "inconsistent")]
    figures = vars(assigned.consensus) | vars(assigned)
    figures["ties"] = [[used[i] for i in tie] for tie in figures["ties"]]
    return Assignment(parts, references, msgspec.convert(figures, AssignedValue))


def _method(key: str, rank: int, name: Callable[[], str]) -> Method:
    needs: list[Need] = ["uncertainties"] if key in WEIGHTED else []
    return Method(key, rank, name, partial(_assign, key), frozenset(needs))


METHODS = [
    _method("algorithm-a", 10, lambda: _("Algorithm A")),
    _method("q-hampel", 11, lambda: _("Q/Hampel")),
    _method("median", 12, lambda: _("Median")),
    _method("mean", 20, lambda: _("Mean")),
    _method("weighted-mean", 30, lambda: _("Weighted mean")),
    _method("largest-consistent-subset", 31, lambda: _("Largest consistent subset")),
    _method("dersimonian-laird", 32, lambda: _("DerSimonian-Laird")),
    _method("paule-mandel", 33, lambda: _("Paule-Mandel")),
]
