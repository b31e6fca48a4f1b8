"""Tell the rows that sum a table up, such as "Mean" and "SD", from its results."""

import re
from collections.abc import Sequence
from itertools import groupby

from documents.tables.book import Cell
from documents.values import folded

_WORDS = re.compile(
    "(grand|general|overall|robust|weighted|arithmetic)?(mean|average|avg|median)"
    "(value|ofall|ofmeans)?|(robust|rel|relative)?st(andar)?d?dev(iation)?[sp]?|robustsd"
    "|(grand)?totals?|sum|variance|(assigned|consensus)value|numberof(results|labs|laboratories)"
    "|mittelwert|standardabweichung|summe|medelvarde|standardavvikelse|summa|moyenne|ecarttype"
    "|mediane|mediana|mediaan|promedio|media|gemiddelde|standaard(afwijking|deviatie)"
    "|desviacion(estandar|tipica)|desviopadrao|deviazionestandard|scartotipo|totale|totaal"
)
# These may as well be a laboratory's initials, or the name of a point.
_SHORT = re.compile("r?sd|std|cv|sem?|mad|niqr|min(imum)?|max(imum)?|range|count|mw")
_SYMBOLS = ("n", "s", "s*", "x*", "σ", "x̄")


def _key(name: str) -> str:
    return folded(re.split(r"[(\[]", name[:60])[0])


def is_summary(name: str) -> bool:
    """Tell whether a row's name can only be that of a statistic.

    >>> is_summary("Mean (n = 5)"), is_summary("Std. dev."), is_summary("SD")
    (True, True, False)
    """
    return bool(_WORDS.fullmatch(_key(name)))


def may_be_summary(name: str) -> bool:
    return is_summary(name) or bool(_SHORT.fullmatch(_key(name)))


def is_statistic(header: str) -> bool:
    """Tell whether a column beside the replicates sums them up, as "RSD (%)" does."""
    return may_be_summary(header) or header in _SYMBOLS


def summaries_among(labels: Sequence[Cell]) -> list[Cell]:
    """Pick the statistics from the names of a table's rows. "SD" counts only beside another."""
    known = {t: may_be_summary(t) or t in _SYMBOLS for t in {label.text for label in labels}}
    runs = [[*run] for fits, run in groupby(labels, lambda label: known[label.text]) if fits]
    return [label for run in runs if any(is_summary(c.text) for c in run) for label in run]
