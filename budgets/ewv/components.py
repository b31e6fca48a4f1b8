"""The Kragten components, from the runs of several days or as typed."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from statistics import fmean

from msgspec import Struct

from budgets.ewv.day import Day, Evidence
from documents.i18n import gettext as _
from documents.notation import written
from metrology import ewv

DAYS, REPLICATES, BIAS_RUNS = 3, 3, 8


class Component(Struct, frozen=True):
    key: str
    unit: str
    u: float | None
    basis: list[str]  # what it rests on or, where it has no u, what is still needed
    sample: str = ""
    is_relative: bool = False


def label_of(key: str) -> str:
    return {
        "sample": _("Sample"),
        "bias": _("Bias"),
        "reproducibility": _("Reproducibility"),
        "tare": _("Tare"),
        "weighing": _("Weighing"),
        "gross": _("Weighing, gross"),
        "boat": _("Weighing, boat"),
    }[key]


def _runs(day: Evidence, rows: Iterable[int]) -> str:
    place = ", ".join(filter(None, [day.title, str(day.date or "")]))
    return _("%(day)s: rows %(rows)s") % {"day": place, "rows": ", ".join(map(str, sorted(rows)))}


def _pooled(
    series: Sequence[tuple[Evidence, dict[int, float]]], least: int, need: str
) -> tuple[float | None, list[str]]:
    usable = [(day, values) for day, values in series if len(values) >= least]
    if (lacking := DAYS - len({day.date for day, _values in usable})) > 0:
        return None, [need % {"runs": least, "days": lacking}]
    u = ewv.pooled([*values.values()] for _day, values in usable)
    return u, [_runs(day, values) for day, values in usable]


def _as_typed(key: str, unit: str, u: Decimal, sample: str = "") -> Component:
    return Component(key, unit, float(u), [_("Typed in as %(u)s") % {"u": written(u)}], sample)


def _bias(days: Sequence[Evidence], is_proportional: bool) -> Component:
    # The days come nearest first.
    day = next((each for each in days if len(each.standards) >= BIAS_RUNS), None)
    if day is None:
        need = _("Measure about ten standards, and at least %(runs)d, on one day.")
        return Component("bias", "µg", None, [need % {"runs": BIAS_RUNS}])
    portions, basis = [*day.standards.values()], [_runs(day, day.standards)]
    if is_proportional:
        u = 100 * ewv.u_bias(portions) / fmean(each.reference for each in portions)
        return Component("bias", "%", u, basis, is_relative=True)
    return Component("bias", "µg", ewv.u_bias(portions), basis)


def common_components(day: Day, days: Sequence[Evidence]) -> list[Component]:
    settings, typed = day.settings, day.typed
    differences = [
        (d, {n: ewv.settled(p.net - p.reference) for n, p in d.standards.items()}) for d in days
    ]
    standards = _("Measure at least %(runs)d standards a day. Days still needed: %(days)d.")
    tares = _("Measure at least %(runs)d tares a day. Days still needed: %(days)d.")
    weighing = settings.u_mass / math.sqrt(2) * (2 if settings.double_weighing else 1)
    balance = _("The balance, doubled") if settings.double_weighing else _("The balance")
    found = [
        _bias(days, settings.proportional_bias),
        Component("reproducibility", "µg", *_pooled(differences, 2, standards)),
        Component("tare", "µg", *_pooled([(d, d.tares) for d in days], 2, tares)),
        Component("weighing", "g", weighing, [balance]),
    ]
    stated = [typed.bias_ug, typed.reproducibility_ug, typed.tare_ug, typed.weighing_g]
    return [
        each if u is None else _as_typed(each.key, unit, u)
        for each, u, unit in zip(found, stated, ["µg", "µg", "µg", "g"], strict=True)
    ]


def sample_component(day: Day, days: Sequence[Evidence], key: str, name: str) -> Component:
    if key in day.typed.samples:
        return _as_typed("sample", "g/100 g", day.typed.samples[key], name)
    need = _("Measure this sample at least %(runs)d times a day. Days still needed: %(days)d.")
    series = [(each, each.contents.get(key, {})) for each in days]
    return Component("sample", "g/100 g", *_pooled(series, REPLICATES, need), name)
