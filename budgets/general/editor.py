"""Between the editor's fields and a budget file. Whatever is typed comes back as it was."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext as _

from budgets.general.checking import placed
from budgets.general.file import LINE, LONG, SHORT, BudgetFile, Quantity, Source, number
from budgets.general.observations import observations_as_text, split_observations
from budgets.general.typesetting import typeset
from budgets.general.wording import distribution_names
from documents.problems import Problem
from metrology.propagation import BudgetError, Model, parse_model

_TEXTS = ("title", "description", "model")
_SETTINGS = ("k", "probability", "trials", "seed")


def _number(text: str) -> str:
    """On a page, a lone comma is the decimal mark."""
    with suppress(ValueError):
        number((pointed := text.strip().replace(",", ".")).removesuffix("%"))
        return pointed
    return text.strip()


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
        elif given in {"u", "U", "half_width"}:
            k = _number(k) if given == "U" else ""
            yield Source(given, dist, _number(amount), k, _number(dof), label=label.strip())


def model_of(file: BudgetFile) -> Model | None:
    for results in (file.results, []):
        with suppress(BudgetError):
            return parse_model(file.model, results)
    return None


def _blank() -> Quantity:
    return Quantity(sources=[Source()])


def typed_file(data: QueryDict) -> BudgetFile:
    file = BudgetFile(results=_names(data.get("results", "")))
    for key in _TEXTS:
        setattr(file, key, data.get(key, "").replace("\r\n", "\n").strip())
    for key in _SETTINGS:
        setattr(file, key, _number(data.get(key, "")))
    with suppress(ValueError):
        file.probability += " %" if number(file.probability) >= 50 else ""
    for name in data.getlist("input"):
        prefix = f"inputs.{name}"
        value, unit, about = (data.get(f"{prefix}.{key}", "") for key in ("value", "unit", "about"))
        sources = list(_sources(data, prefix))
        file.inputs[name] = Quantity(_number(value), unit.strip(), about.strip(), sources)
    if model := model_of(file):
        used = {name: file.inputs.get(name, _blank()) for name in model.inputs}
        file.inputs = used | {name: x for name, x in file.inputs.items() if x != _blank()}
    units = {name: data.get(f"units.{name}", "").strip() for name in data.getlist("result")}
    file.units = {name: unit for name, unit in units.items() if unit}
    pairs = _columns(data, "correlations", "a", "b", "r")
    file.correlations = [(a.strip(), b.strip(), _number(r)) for a, b, r in pairs if a or b or r]
    groups = map(_names, data.get("observed_together", "").splitlines())
    file.observed_together = [group for group in groups if group]
    return file


class Field(NamedTuple):
    name: str
    label: str
    value: str
    most: int = SHORT
    error: str = ""
    key: str = ""


def _kinds(source: Source | None) -> dict[str, str]:
    kinds = {
        "u:normal": _("Normal: standard uncertainty u"),
        "U:normal": _("Certificate: U and k"),
        "observations:t": _("Repeated observations"),
        "half_width:rectangular": _("Rectangular: half-width"),
        "half_width:triangular": _("Triangular: half-width"),
        "half_width:arcsine": _("Arcsine (U-shaped): half-width"),
        "u:t": _("Student's t: u = s/√n"),
        "none": _("None: a constant"),
    }
    if source:  # a file may state other pairs, such as a rectangle by its u
        name = f"{distribution_names().get(source.dist, '')}: {source.given}"
        kinds.setdefault(f"{source.given}:{source.dist}", name)
    return kinds


class Editor:
    """The fields of a file, each with its own problem."""

    def __init__(self, file: BudgetFile, problems: Sequence[Problem] = ()) -> None:
        self.file, self.model = file, model_of(file)
        self.faults = [(problem.key, placed(problem)) for problem in problems]
        self._errors = {problem.key: problem.message for problem in reversed(problems)}

    def _field(self, name: str, label: str, value: str, most: int = SHORT, key: str = "") -> Field:
        return Field(name, label, value, most, self._errors.get(key or name, ""), key or name)

    def fields(self) -> dict[str, Field]:
        file, groups = self.file, "\n".join(map(", ".join, self.file.observed_together))
        listed = [
            self._field("title", _("Title"), file.title, LINE),
            self._field("description", _("Notes"), file.description, LONG),
            self._field("model", _("Equations"), file.model, LONG),
            self._field("results", _("Results to report"), ", ".join(file.results), LONG),
            self._field("observed_together", _("Inputs observed together"), groups, LONG),
            self._field("k", _("Coverage factor k"), file.k),
            self._field("probability", _("or coverage probability"), file.probability),
            self._field("trials", _("Monte Carlo trials"), file.trials),
            self._field("seed", _("Seed"), file.seed),
        ]
        return {field.name: field for field in listed}

    def preview(self) -> dict[str, Any]:
        try:
            parse_model(self.file.model)
        except BudgetError as error:
            return {"error": str(error) if self.file.model else ""}
        return {"equations": typeset(self.model) if self.model else []}

    def _source(self, name: str, index: int, stated: Source | None) -> dict[str, Any]:
        source = stated or Source()

        def field(part: str, label: str, value: str, most: int = SHORT, key: str = "") -> Field:
            at = f"inputs.{name}.{index}.{key or part}"
            return self._field(f"inputs.{name}.{part}", label, value, most, at)

        amount_key = "u" if source.given == "observations" else source.given
        readings = observations_as_text(source.observations)
        return {
            "kind": field(
                "kind", _("Uncertainty"), f"{source.given}:{source.dist}" if stated else "none"
            ),
            "kinds": _kinds(stated).items(),
            "amount": field("amount", _("Amount"), source.amount, key=amount_key),
            "k": field("k", "k", source.k),
            "dof": field("dof", _("Degrees of freedom"), source.dof),
            "observations": field("observations", _("Observations"), readings, 30 * LONG),
            "label": field("label", _("Source"), source.label, LINE),
        }

    def _row(self, name: str, quantity: Quantity) -> dict[str, Any]:
        prefix = f"inputs.{name}"
        sources: Sequence[Source | None] = quantity.sources or [None]
        return {
            "name": name,
            "is_unused": self.model and name not in self.model.inputs,
            "value": self._field(f"{prefix}.value", _("Value"), quantity.value),
            "unit": self._field(f"{prefix}.unit", _("Unit"), quantity.unit),
            "about": self._field(f"{prefix}.about", _("Description"), quantity.description, LINE),
            "sources": [self._source(name, i, source) for i, source in enumerate(sources)],
        }

    def rows(self) -> list[dict[str, Any]]:
        names = dict.fromkeys([*(self.model.inputs if self.model else []), *self.file.inputs])
        return [self._row(name, self.file.inputs.get(name, _blank())) for name in names]

    def units(self) -> list[tuple[str, Field]]:
        units, label = self.file.units, _("Unit of %(name)s")
        return [
            (name, self._field(f"units.{name}", label % {"name": name}, units.get(name, "")))
            for name in (self.model.outputs if self.model else units)
        ]

    def correlations(self) -> list[list[Field]]:
        labels = {"a": _("Input"), "b": _("Other input"), "r": _("Coefficient r")}
        return [
            [
                self._field(f"correlations.{part}", label, value, key=f"correlations.{i}.{part}")
                for (part, label), value in zip(labels.items(), pair, strict=True)
            ]
            for i, pair in enumerate(self.file.correlations or [("", "", "")])
        ]
