"""Read the editor's fields into a budget file, finished or not."""

import re
from collections.abc import Iterator
from contextlib import suppress

from django.http import QueryDict

from budgets.general.curve_inputs import copy_from_text
from budgets.general.json_values import number
from budgets.general.observations import split_observations
from budgets.general.points_table import pointed, read_points
from budgets.general.structs import BudgetFile, CurveUse, Quantity, Source
from documents.units import temperature_scale
from documents.values import BadValue
from metrology.propagation import BudgetError, Model, parse_model

_TEXTS = ("title", "description", "model")
_SETTINGS = ("k", "probability", "trials", "seed")
DIFFERENCE = {"": None, "yes": True, "no": False}
KEPT = "kept"  # the budget's own copy of a calibration


def _number(text: str) -> str:
    """On a page, a lone comma is the decimal mark."""
    with suppress(ValueError):
        number((with_point := text.strip().replace(",", ".")).removesuffix("%"))
        return with_point
    return pointed(text)


def _names(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", text)


def _columns(data: QueryDict, prefix: str, *keys: str) -> Iterator[tuple[str, ...]]:
    return zip(*(data.getlist(f"{prefix}.{key}") for key in keys), strict=False)


def _sources(data: QueryDict, prefix: str) -> Iterator[Source]:
    keys = ("kind", "label", "amount", "k", "dof", "observations")
    for kind, label, amount, k, dof, readings in _columns(data, prefix, *keys):
        given, _colon, dist = kind.partition(":")
        if given == "observations":
            series = [*map(_number, split_observations(readings))]
            yield Source(given, "t", observations=series, label=label.strip())
        elif given in {"u", "U", "half_width", "resolution"}:
            k = _number(k) if given == "U" else ""
            yield Source(given, dist, _number(amount), k, _number(dof), label=label.strip())


def model_of(file: BudgetFile) -> Model | None:
    for results in (file.results, []):
        with suppress(BudgetError):
            return parse_model(file.model, results)
    return None


def blank() -> Quantity:
    return Quantity(sources=[Source()])


def _curve(data: QueryDict, prefix: str) -> CurveUse | None:
    if not (chosen := data.get(f"{prefix}.curve", "")):
        return None
    copy = copy_from_text(data.get(f"{prefix}.copy", "")) if chosen == KEPT else None
    date, corrects = data.get(f"{prefix}.date", "").strip(), data.get(f"{prefix}.drift") == "yes"
    return CurveUse(str(copy.id) if copy else chosen, date, corrects, copy)


def _quantity(data: QueryDict, prefix: str) -> Quantity:
    keys = ("value", "unit", "about", "digit", "difference")
    value, unit, about, digit, difference = (
        data.get(f"{prefix}.{key}", "").strip() for key in keys
    )
    sources, curve = list(_sources(data, prefix)), _curve(data, prefix)
    if curve and sources == [Source()]:  # the calibration brings its own components
        sources = []
    is_difference = DIFFERENCE.get(difference) if curve or temperature_scale(unit) else None
    return Quantity(_number(value), unit, about, sources, _number(digit), is_difference, curve)


def _add_points(file: BudgetFile, data: QueryDict) -> None:
    text = data.get("points", "").replace("\r\n", "\n")
    try:
        file.points = read_points(text, file)
    except BadValue:
        file.unread_points = text
    file.cmc_against = data.get("cmc_against", "").strip()


def typed_file(data: QueryDict) -> BudgetFile:
    file = BudgetFile(results=_names(data.get("results", "")))
    for key in _TEXTS:
        setattr(file, key, data.get(key, "").replace("\r\n", "\n").strip())
    for key in _SETTINGS:
        setattr(file, key, _number(data.get(key, "")))
    with suppress(ValueError):
        file.probability += " %" if number(file.probability) >= 50 else ""
    for name in data.getlist("input"):
        file.inputs[name] = _quantity(data, f"inputs.{name}")
    if model := model_of(file):
        used = {name: file.inputs.get(name, blank()) for name in model.inputs}
        file.inputs = used | {name: x for name, x in file.inputs.items() if x != blank()}
    units = {name: data.get(f"units.{name}", "").strip() for name in data.getlist("result")}
    file.units = {name: unit for name, unit in units.items() if unit}
    pairs = _columns(data, "correlations", "a", "b", "r")
    file.correlations = [(a.strip(), b.strip(), _number(r)) for a, b, r in pairs if a or b or r]
    groups = map(_names, data.get("observed_together", "").splitlines())
    file.observed_together = [group for group in groups if group]
    file.convert_units = "convert_units" in data
    file.statement = data.get("statement", "").removeprefix("gum")
    _add_points(file, data)
    return file
