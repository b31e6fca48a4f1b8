"""The budget file: what is stored, exported, imported, and read by `ringtrial budget`.

Numbers are held as text, so that their digits are kept and unfinished work can be saved. This
module checks a file's shape; `checking` finds what its contents mean.
"""

import json
import re
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import Struct

from budgets.general.curve_inputs import read_curve
from budgets.general.json_values import (
    LINE,
    LONG,
    MAX_CORRELATIONS,
    MAX_OBSERVATIONS,
    MAX_ROWS,
    PLAIN_NUMBER,
    SHORT,
    number,
    read_digits,
    read_flag,
    read_list,
    read_object,
    read_text,
    wrong,
)
from budgets.general.structs import STATEMENTS, BudgetFile, Point, Quantity, Source
from documents.i18n import gettext as _
from documents.notation import shifted, typed
from documents.problems import Refused
from metrology.propagation import BudgetError, parse_model
from metrology.propagation.budget import MAX_COMPONENTS

FORMAT_VERSION = 1
MAX_BYTES = 1_000_000

DISTRIBUTIONS = ("normal", "t", "rectangular", "triangular", "arcsine")
_GIVEN = ("u", "half_width", "U", "observations", "resolution")
_COMPONENT_KEYS = ("label", "dist", *_GIVEN, "k", "dof")
# Directly in an input, "resolution" is the size of a digit, and no component.
_SOURCE_KEYS = tuple(key for key in _COMPONENT_KEYS if key != "resolution")
_INPUT_KEYS: tuple[str, ...] = (
    "value",
    "unit",
    "description",
    "resolution",
    "difference",
    "curve",
    "components",
)
_INPUT_KEYS += _SOURCE_KEYS
_SETTINGS = ("k", "probability", "trials", "seed")
_NUMERIC = {"value", "dof", *_GIVEN, *_SETTINGS}
_PREFIXED = re.compile(r"([kmµun])(A|V|W|Hz|Pa|ohm|Ω)")
_PREFIXES = {"k": 3, "m": -3, "µ": -6, "u": -6, "n": -9}


def _source(raw: dict[str, Any], place: str) -> Source:
    if len(stated := [key for key in _GIVEN if key in raw]) != 1:
        raise wrong(place, _("Give exactly one of u, half_width, U and observations."))
    [given] = stated
    usual = {"observations": "t", "resolution": "rectangular"}.get(given, "normal")
    dist = read_text(raw.get("dist"), f"{place}.dist") or usual
    if dist not in DISTRIBUTIONS:
        message = _("The distribution “%(dist)s” is not known. Known: %(known)s.")
        raise wrong(place, message % {"dist": dist, "known": ", ".join(DISTRIBUTIONS)})
    if given in {"half_width", "resolution"} and dist in {"normal", "t"}:
        message = _("A %(given)s needs the dist rectangular, triangular or arcsine.")
        raise wrong(place, message % {"given": given})
    if "k" in raw and given != "U":
        raise wrong(place, _("k goes with U only."))
    source = Source(given, dist, label=read_text(raw.get("label"), f"{place}.label", LINE))
    if given == "observations":
        if dist != "t" or "dof" in raw:
            raise wrong(place, _("Observations give their own dist and dof. Leave those out."))
        series = read_list(raw[given], f"{place}.{given}", MAX_OBSERVATIONS)
        source.observations = [read_digits(each, f"{place}.{given}") for each in series]
    else:
        source.amount, source.k, source.dof = (
            read_digits(raw.get(key), f"{place}.{key}") for key in (given, "k", "dof")
        )
    return source


def _quantity(value: Any, place: str) -> Quantity:
    raw = read_object(value, place, _INPUT_KEYS)
    sources = []
    if raw.keys() & set(_SOURCE_KEYS):
        if "components" in raw:
            raise wrong(place, _("With components, every uncertainty goes inside one of them."))
        sources.append(_source({key: raw[key] for key in _SOURCE_KEYS if key in raw}, place))
    for i, each in enumerate(read_list(raw.get("components"), place, MAX_COMPONENTS)):
        inner = f"{place}.components[{i}]"
        sources.append(_source(read_object(each, inner, _COMPONENT_KEYS), inner))
    return Quantity(
        read_digits(raw.get("value"), f"{place}.value"),
        read_text(raw.get("unit"), f"{place}.unit"),
        read_text(raw.get("description"), f"{place}.description", LINE),
        sources,
        read_digits(raw.get("resolution"), f"{place}.resolution"),
        read_flag(raw.get("difference"), f"{place}.difference"),
        read_curve(raw["curve"], f"{place}.curve") if "curve" in raw else None,
    )


def _point(value: Any, place: str) -> Point:
    raw = read_object(value, place, ("name", "values", "amounts"))
    point = Point(read_digits(raw.get("name"), f"{place}.name"))
    for name, each in read_object(raw.get("values"), f"{place}.values").items():
        at = f"{place}.values.{name}"
        if isinstance(each, list):
            point.values[name] = [read_digits(x, at) for x in read_list(each, at, MAX_OBSERVATIONS)]
        else:
            point.values[name] = read_digits(each, at)
    amounts, at = raw.get("amounts", {}), f"{place}.amounts"
    if not isinstance(amounts, dict):
        raise wrong(at, _("An object is needed here, in braces."))
    for key in read_list(list(amounts), at, MAX_COMPONENTS):
        point.amounts[read_text(key, at, SHORT + LINE)] = read_digits(amounts[key], at)
    return point


def _add_options(file: BudgetFile, raw: dict[str, Any]) -> None:
    file.convert_units = bool(read_flag(raw.get("convert_units"), "convert_units"))
    points = read_list(raw.get("points"), "points", MAX_ROWS)
    file.points = [_point(each, f"points[{i}]") for i, each in enumerate(points)]
    file.unread_points = read_text(raw.get("unread_points"), "unread_points", MAX_BYTES)
    file.cmc_against = read_text(raw.get("cmc_against"), "cmc_against")
    file.statement = read_text(raw.get("statement"), "statement")
    if file.statement and file.statement not in STATEMENTS:
        message = _("“%(key)s” is not known here. Known: %(keys)s.")
        raise wrong("statement", message % {"key": file.statement, "keys": ", ".join(STATEMENTS)})


def _correlation(value: Any, place: str) -> tuple[str, str, str]:
    if not isinstance(value, list) or len(value) != 3:
        raise wrong(place, _('Two names and a number are needed, as in ["a", "b", 0.9].'))
    return read_text(value[0], place), read_text(value[1], place), read_digits(value[2], place)


def _add_observations(file: BudgetFile, columns: dict[str, Any]) -> None:
    """Read a table of observations, whose headings may end in a unit, as in I_mA."""
    needed, lengths = [], {}
    with suppress(BudgetError):
        needed = parse_model(file.model).inputs
    for heading, series in columns.items():
        name, _bar, unit = heading.rpartition("_")
        if heading in needed or name not in needed:
            name, unit = heading, ""
        if name in file.inputs:
            raise wrong("observations", _("%(name)s is given twice.") % {"name": name})
        source = _source({"observations": series}, heading)
        if prefixed := _PREFIXED.fullmatch(unit):
            try:
                values = [number(each) for each in source.observations]
            except ValueError as error:
                raise wrong(heading, str(error)) from error
            source.observations = [typed(shifted(x, -_PREFIXES[prefixed[1]])) for x in values]
            remark = _("%(heading)s is read as %(name)s in %(unit)s, and converted to %(base)s.")
            words = {"heading": heading, "name": name, "unit": unit, "base": prefixed[2]}
            file.remarks.append(remark % words)
            unit = prefixed[2]
        file.inputs[name] = Quantity(unit=unit, sources=[source])
        lengths[name] = len(source.observations)
    if len(lengths) > 1 and len(set(lengths.values())) == 1 and not file.observed_together:
        file.observed_together = [list(lengths)]
        remark = _("%(names)s are taken as observed together, row by row.")
        file.remarks.append(remark % {"names": ", ".join(lengths)})


def from_json(raw: Any) -> BudgetFile:
    if not isinstance(raw, dict) or ("model" in raw) == ("models" in raw):
        raise Refused(_("A budget is a JSON object with either “model” or “models”."))
    if raw.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise wrong("format_version", _("This version of Ringtrial reads version 1 only."))
    models = read_object(raw.get("models"), "models")
    lines = [f"{name} = {read_text(each, f'models.{name}', LONG)}" for name, each in models.items()]
    pairs = read_list(raw.get("correlations"), "correlations", MAX_CORRELATIONS)
    inputs, groups = read_object(raw.get("inputs"), "inputs"), "observed_together"
    file = BudgetFile(
        title=read_text(raw.get("title"), "title", LINE),
        description=read_text(raw.get("description"), "description", LONG),
        model=read_text(raw.get("model", "\n".join(lines)), "model", LONG),
        results=[
            read_text(n, "results") for n in read_list(raw.get("results"), "results", MAX_ROWS)
        ],
        units={
            n: read_text(x, f"units.{n}") for n, x in read_object(raw.get("units"), "units").items()
        },
        inputs={name: _quantity(each, f"inputs.{name}") for name, each in inputs.items()},
        correlations=[_correlation(each, f"correlations[{i}]") for i, each in enumerate(pairs)],
        observed_together=[
            [read_text(name, groups) for name in read_list(group, groups, MAX_ROWS)]
            for group in read_list(raw.get(groups), groups, MAX_ROWS)
        ],
    )
    file.results = file.results or list(models)
    file.k, file.probability, file.trials, file.seed = (
        read_digits(raw.get(k), k) for k in _SETTINGS
    )
    _add_options(file, raw)
    if columns := read_object(raw.get("observations"), "observations"):
        _add_observations(file, columns)
    if sum(len(each.sources) for each in file.inputs.values()) > MAX_COMPONENTS:
        raise Refused(_("A budget has at most %(most)d components.") % {"most": MAX_COMPONENTS})
    return file


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(made := dict(pairs)) < len(pairs):
        [(key, _count)] = Counter(key for key, _value in pairs).most_common(1)
        raise ValueError(_("the key %(key)s is there twice") % {"key": repr(key[:SHORT])})
    return made


def read_budget(data: bytes) -> BudgetFile:
    if len(data) > MAX_BYTES:
        raise Refused(_("A budget is at most 1 MB."))
    try:
        raw = json.loads(
            data, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_without_repeats
        )
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise Refused(_("This cannot be read as JSON: %(error)s.") % {"error": error}) from error
    return from_json(raw)


def as_json(file: BudgetFile, bare_numbers: bool = False) -> dict[str, Any]:
    def spelt(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(spelt, value))
        return Decimal(value) if bare_numbers and PLAIN_NUMBER.fullmatch(value) else value

    def filled(item: Struct, *keys: str) -> dict[str, Any]:
        values = {key: getattr(item, key) for key in keys}
        return {key: spelt(x) if key in _NUMERIC else x for key, x in values.items() if x}

    def source(each: Source) -> dict[str, Any]:
        if each.given == "observations":
            return filled(each, "label") | {each.given: spelt(each.observations)}
        amount = {each.given: spelt(each.amount)}
        return filled(each, "label", "dist") | amount | filled(each, "k", "dof")

    def quantity(each: Quantity) -> dict[str, Any]:
        sources = list(map(source, each.sources))
        is_flat = len(sources) == 1 and "resolution" not in sources[0]
        stated = filled(each, "value", "unit", "description", "resolution")
        if each.difference is not None:
            stated["difference"] = each.difference
        if each.curve:
            stated["curve"] = msgspec.to_builtins(each.curve)
        return stated | (sources[0] if is_flat else {"components": sources})

    def point(each: Point) -> dict[str, Any]:
        values = {"values": {name: spelt(x) for name, x in each.values.items()}}
        amounts = {key: spelt(x) for key, x in each.amounts.items()}
        return filled(each, "name") | values | ({"amounts": amounts} if amounts else {})

    return {
        "format_version": FORMAT_VERSION,
        **filled(file, "title", "description"),
        "model": file.model,
        **filled(file, "results", "units", "convert_units"),
        "inputs": {name: quantity(each) for name, each in file.inputs.items()},
        "correlations": [[a, b, spelt(r)] for a, b, r in file.correlations],
        **filled(file, "observed_together", *_SETTINGS, "statement"),
        **({"points": list(map(point, file.points))} if file.points else {}),
        **filled(file, "unread_points", "cmc_against"),
    }


def write_budget(file: BudgetFile) -> bytes:
    data = msgspec.json.Encoder(decimal_format="number").encode(as_json(file, bare_numbers=True))
    return msgspec.json.format(data) + b"\n"
