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

from documents.i18n import gettext as _
from documents.notation import shifted, typed
from documents.problems import Refused
from documents.values import parse_number
from metrology.propagation import BudgetError, parse_model
from metrology.propagation.budget import MAX_COMPONENTS
from metrology.propagation.formula import NAME

FORMAT_VERSION = 1
MAX_BYTES = 1_000_000
MAX_OBSERVATIONS, MAX_CORRELATIONS, MAX_ROWS = 10_000, 500, 200
SHORT, LINE, LONG = 60, 200, 10_000  # characters

DISTRIBUTIONS = ("normal", "t", "rectangular", "triangular", "arcsine")
_GIVEN = ("u", "half_width", "U", "observations")
_SOURCE_KEYS = ("label", "dist", *_GIVEN, "k", "dof")
_INPUT_KEYS = ("value", "unit", "description", "components", *_SOURCE_KEYS)
_SETTINGS = ("k", "probability", "trials", "seed")
_NUMERIC = {"value", "dof", *_GIVEN, *_SETTINGS}
_PLAIN = re.compile(r"[+-]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_PREFIXED = re.compile(r"([kmµun])(A|V|W|Hz|Pa|ohm|Ω)")
_PREFIXES = {"k": 3, "m": -3, "µ": -6, "u": -6, "n": -9}


class Source(Struct):
    """A component as typed. `given` says what `amount` is, or that there are observations."""

    given: str = "u"
    dist: str = "normal"
    amount: str = ""
    k: str = ""
    dof: str = ""
    observations: list[str] = []
    label: str = ""


class Quantity(Struct):
    value: str = ""
    unit: str = ""
    description: str = ""
    sources: list[Source] = []


class BudgetFile(Struct):
    title: str = ""
    description: str = ""
    model: str = ""
    results: list[str] = []
    units: dict[str, str] = {}  # of the results
    inputs: dict[str, Quantity] = {}
    correlations: list[tuple[str, str, str]] = []
    observed_together: list[list[str]] = []
    k: str = ""
    probability: str = ""
    trials: str = ""
    seed: str = ""
    remarks: list[str] = []  # on how the file was read; not stored


def number(text: str) -> Decimal:
    """Unlike a measured result, an input may be as small as Planck's constant."""
    if _PLAIN.fullmatch(plain := text.strip().replace("−", "-")):
        if not -100 < (found := Decimal(plain)).adjusted() < 100:
            raise ValueError(_("A number's size must be between 1e-99 and 1e99."))
        return found
    if text.count(",") + text.count(".") > 1:
        raise ValueError(_("“%(text)s” is not one number.") % {"text": text})
    return parse_number(text)


def _wrong(place: str, message: str) -> Refused:
    return Refused(f"{place}: {message}")


def _text(value: Any, place: str, most: int = SHORT) -> str:
    if value is None:
        return ""
    if not isinstance(value, str) or _UNSTORABLE.search(value):
        raise _wrong(place, _("Plain text is needed here."))
    if len(value) > most:
        raise _wrong(place, _("This has more than %(most)d characters.") % {"most": most})
    return value


def _digits(value: Any, place: str) -> str:
    if isinstance(value, bool | list | dict):
        raise _wrong(place, _("A number is needed here."))
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 100:
        value = typed(value)
    return _text(None if value is None else str(value).strip(), place, LINE)


def _list(value: Any, place: str, most: int) -> list[Any]:
    if not isinstance(value, list | None):
        raise _wrong(place, _("A list is needed here, in square brackets."))
    if len(value or []) > most:
        raise _wrong(place, _("This has more than %(most)d entries.") % {"most": most})
    return value or []


def _object(value: Any, place: str, keys: tuple[str, ...] = ()) -> dict[str, Any]:
    """An object with the given keys, or else one whose keys are names of quantities."""
    if not isinstance(value, dict | None):
        raise _wrong(place, _("An object is needed here, in braces."))
    for key in _list(list(value or {}), place, MAX_ROWS):
        if keys and key not in keys:
            message = _("“%(key)s” is not known here. Known: %(keys)s.")
            raise _wrong(place, message % {"key": _text(key, place), "keys": ", ".join(keys)})
        if not NAME.fullmatch(_text(key, place)):
            raise _wrong(place, _("“%(key)s” cannot be a quantity's name.") % {"key": key})
    return {key: each for key, each in (value or {}).items() if not keys or each is not None}


def _source(raw: dict[str, Any], place: str) -> Source:
    if len(stated := [key for key in _GIVEN if key in raw]) != 1:
        raise _wrong(place, _("Give exactly one of u, half_width, U and observations."))
    [given] = stated
    dist = _text(raw.get("dist"), f"{place}.dist") or ("t" if given == "observations" else "normal")
    if dist not in DISTRIBUTIONS:
        message = _("The distribution “%(dist)s” is not known. Known: %(known)s.")
        raise _wrong(place, message % {"dist": dist, "known": ", ".join(DISTRIBUTIONS)})
    if given == "half_width" and dist in {"normal", "t"}:
        raise _wrong(place, _("A half_width needs the dist rectangular, triangular or arcsine."))
    if "k" in raw and given != "U":
        raise _wrong(place, _("k goes with U only."))
    source = Source(given, dist, label=_text(raw.get("label"), f"{place}.label", LINE))
    if given == "observations":
        if dist != "t" or "dof" in raw:
            raise _wrong(place, _("Observations give their own dist and dof. Leave those out."))
        series = _list(raw[given], f"{place}.{given}", MAX_OBSERVATIONS)
        source.observations = [_digits(each, f"{place}.{given}") for each in series]
    else:
        source.amount, source.k, source.dof = (
            _digits(raw.get(key), f"{place}.{key}") for key in (given, "k", "dof")
        )
    return source


def _quantity(value: Any, place: str) -> Quantity:
    raw = _object(value, place, _INPUT_KEYS)
    sources = []
    if raw.keys() & set(_SOURCE_KEYS):
        if "components" in raw:
            raise _wrong(place, _("With components, every uncertainty goes inside one of them."))
        sources.append(_source(raw, place))
    for i, each in enumerate(_list(raw.get("components"), place, MAX_COMPONENTS)):
        inner = f"{place}.components[{i}]"
        sources.append(_source(_object(each, inner, _SOURCE_KEYS), inner))
    return Quantity(
        _digits(raw.get("value"), f"{place}.value"),
        _text(raw.get("unit"), f"{place}.unit"),
        _text(raw.get("description"), f"{place}.description", LINE),
        sources,
    )


def _correlation(value: Any, place: str) -> tuple[str, str, str]:
    if not isinstance(value, list) or len(value) != 3:
        raise _wrong(place, _('Two names and a number are needed, as in ["a", "b", 0.9].'))
    return _text(value[0], place), _text(value[1], place), _digits(value[2], place)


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
            raise _wrong("observations", _("%(name)s is given twice.") % {"name": name})
        source = _source({"observations": series}, heading)
        if prefixed := _PREFIXED.fullmatch(unit):
            try:
                values = [number(each) for each in source.observations]
            except ValueError as error:
                raise _wrong(heading, str(error)) from error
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
        raise _wrong("format_version", _("This version of Ringtrial reads version 1 only."))
    models = _object(raw.get("models"), "models")
    lines = [f"{name} = {_text(each, f'models.{name}', LONG)}" for name, each in models.items()]
    pairs = _list(raw.get("correlations"), "correlations", MAX_CORRELATIONS)
    inputs, groups = _object(raw.get("inputs"), "inputs"), "observed_together"
    file = BudgetFile(
        title=_text(raw.get("title"), "title", LINE),
        description=_text(raw.get("description"), "description", LONG),
        model=_text(raw.get("model", "\n".join(lines)), "model", LONG),
        results=[_text(n, "results") for n in _list(raw.get("results"), "results", MAX_ROWS)],
        units={n: _text(x, f"units.{n}") for n, x in _object(raw.get("units"), "units").items()},
        inputs={name: _quantity(each, f"inputs.{name}") for name, each in inputs.items()},
        correlations=[_correlation(each, f"correlations[{i}]") for i, each in enumerate(pairs)],
        observed_together=[
            [_text(name, groups) for name in _list(group, groups, MAX_ROWS)]
            for group in _list(raw.get(groups), groups, MAX_ROWS)
        ],
    )
    file.results = file.results or list(models)
    file.k, file.probability, file.trials, file.seed = (_digits(raw.get(k), k) for k in _SETTINGS)
    if columns := _object(raw.get("observations"), "observations"):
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
        return Decimal(value) if bare_numbers and _PLAIN.fullmatch(value) else value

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
        uncertainty = sources[0] if len(sources) == 1 else {"components": sources}
        return filled(each, "value", "unit", "description") | uncertainty

    return {
        "format_version": FORMAT_VERSION,
        **filled(file, "title", "description"),
        "model": file.model,
        **filled(file, "results", "units"),
        "inputs": {name: quantity(each) for name, each in file.inputs.items()},
        "correlations": [[a, b, spelt(r)] for a, b, r in file.correlations],
        **filled(file, "observed_together", *_SETTINGS),
    }


def write_budget(file: BudgetFile) -> bytes:
    data = msgspec.json.Encoder(decimal_format="number").encode(as_json(file, bare_numbers=True))
    return msgspec.json.format(data) + b"\n"
