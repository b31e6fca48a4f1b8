"""A budget file as the editor's fields. Whatever is typed comes back as it was."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from budgets.general.checking import placed
from budgets.general.curve_inputs import copy_as_text
from budgets.general.editor_reading import DIFFERENCE, KEPT, blank, model_of
from budgets.general.editor_reading import typed_file as typed_file
from budgets.general.json_values import LINE, LONG, SHORT
from budgets.general.observations import observations_as_text
from budgets.general.points_table import points_as_text
from budgets.general.structs import BudgetFile, CurveUse, Quantity, Source
from budgets.general.typesetting import typeset
from budgets.general.wording import distribution_names
from documents.problems import Problem
from documents.units import temperature_scale
from metrology.propagation import BudgetError, parse_model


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
        "resolution:rectangular": _("Resolution: size of a digit"),
        "u:t": _("Student's t: u = s/√n"),
        "none": _("None: a constant"),
    }
    if source:  # a file may state other pairs, such as a rectangle by its u
        name = f"{distribution_names().get(source.dist, '')}: {source.given}"
        kinds.setdefault(f"{source.given}:{source.dist}", name)
    return kinds


class Editor:
    """The fields of a file, each with its own problem."""

    def __init__(
        self,
        file: BudgetFile,
        problems: Sequence[Problem] = (),
        curves: Sequence[tuple[str, str]] = (),
    ) -> None:
        """`curves` has the id and label of each calibration that an input can be read through."""
        self.file, self.model, self.curves = file, model_of(file), curves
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
            self._field("statement", _("Statement to report"), file.statement or "gum"),
            self._field("points", _("Table of points"), points_as_text(file), 30 * LONG),
            self._field("cmc_against", _("CMC as a function of"), file.cmc_against),
        ]
        return {field.name: field for field in listed}

    def points_hint(self) -> str:
        rows = ["20 °C ; 20.003 ; 20.1 ; 20.2 ; 24 mK", "50 °C ; 50.011 ; 50.2 ; 50.2 ; 30 mK"]
        return "\n".join([_("Point") + " ; t_ref  ; t_x  ; t_x  ; t_ref: certificate", *rows])

    def statements(self) -> list[tuple[str, str]]:
        return [
            ("gum", _("±U with k, by the law of propagation")),
            ("kragten", _("±U with k, by Kragten's method")),
            ("monte-carlo", _("Monte Carlo: the symmetric interval")),
            ("monte-carlo-shortest", _("Monte Carlo: the shortest interval")),
        ]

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
        readings, kinds = observations_as_text(source.observations), _kinds(stated)
        if name in self.file.inputs and self.file.inputs[name].curve:
            kinds["none"] = _("Only the calibration's")
        return {
            "kind": field(
                "kind", _("Uncertainty"), f"{source.given}:{source.dist}" if stated else "none"
            ),
            "kinds": kinds.items(),
            "amount": field("amount", _("Amount"), source.amount, LINE, amount_key),
            "k": field("k", "k", source.k),
            "dof": field("dof", _("Degrees of freedom"), source.dof),
            "observations": field("observations", _("Observations"), readings, 30 * LONG),
            "label": field("label", _("Source"), source.label, LINE),
        }

    def _curve(self, prefix: str, stated: CurveUse | None) -> dict[str, Any] | None:
        if not (stated or self.curves):
            return None
        use, choices = stated or CurveUse(), [("", _("None"))]
        if use.copy:
            choices.append((KEPT, _("As copied: %(label)s") % {"label": use.copy.label}))
        elif use.calibration and use.calibration not in dict(self.curves):
            choices.append((use.calibration, _("A calibration that is no longer there")))
        chosen, drift = KEPT if use.copy else use.calibration, "yes" if use.corrects_drift else ""
        return {
            "chosen": self._field(f"{prefix}.curve", _("Read through a calibration"), chosen),
            "is_used": bool(stated),
            "choices": [*choices, *self.curves],
            "copy": copy_as_text(use.copy),
            "date": self._field(f"{prefix}.date", _("Date of use"), use.date),
            "drift": self._field(f"{prefix}.drift", _("Drift until then"), drift),
            "drifts": [("", _("Counts as a component")), ("yes", _("Is corrected for"))],
        }

    def _row(self, name: str, quantity: Quantity) -> dict[str, Any]:
        prefix = f"inputs.{name}"
        sources: Sequence[Source | None] = quantity.sources or [None]
        difference = next(key for key, x in DIFFERENCE.items() if x is quantity.difference)
        return {
            "name": name,
            "hint": _("From the points") if any(name in x.values for x in self.file.points) else "",
            "is_unused": self.model and name not in self.model.inputs,
            "value": self._field(f"{prefix}.value", _("Value"), quantity.value),
            "unit": self._field(f"{prefix}.unit", _("Unit"), quantity.unit),
            "about": self._field(f"{prefix}.about", _("Description"), quantity.description, LINE),
            "digit": self._field(
                f"{prefix}.digit",
                _("Size of a digit"),
                quantity.resolution,
                key=f"{prefix}.resolution",
            ),
            "is_temperature": bool(temperature_scale(quantity.unit_in_model)),
            "difference": self._field(f"{prefix}.difference", _("Taken as"), difference),
            "differences": [
                ("", _("As usual")),
                ("no", _("A temperature")),
                ("yes", _("A difference")),
            ],
            "curve": self._curve(prefix, quantity.curve),
            "sources": [self._source(name, i, source) for i, source in enumerate(sources)],
        }

    def rows(self) -> list[dict[str, Any]]:
        names = dict.fromkeys([*(self.model.inputs if self.model else []), *self.file.inputs])
        return [self._row(name, self.file.inputs.get(name, blank())) for name in names]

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
