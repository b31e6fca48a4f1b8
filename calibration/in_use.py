"""The equation that corrects a calibration's readings, whether it was fitted or typed."""

from dataclasses import dataclass

from calibration.certificate import names_of, typed_equation
from calibration.comparison import Fit, fit_of
from calibration.correction import reading_range
from calibration.formulas import equation_of, formula_of
from calibration.record import Record
from documents.i18n import gettext as _
from metrology.curves import Curve, Equation


@dataclass(frozen=True)
class InUse:
    record: Record
    equation: Equation
    fit: Fit  # without a curve if the coefficients were typed

    @property
    def name(self) -> str:
        if self.record.certificate:
            return _("%(name)s, from the certificate") % {"name": self.fit.name}
        return self.fit.name

    @property
    def formula(self) -> str:
        if not (given := self.record.certificate):
            return equation_of(self.fit.curve) if self.fit.curve else ""
        values = [given.coefficients[name] for name in names_of(given)]
        return formula_of(self.equation.shape, self.equation.inverse, values)

    @property
    def curve(self) -> Curve | Equation:
        return self.fit.curve or self.equation

    @property
    def readings(self) -> tuple[float, float]:
        return reading_range(self.curve)


def in_use(record: Record, chosen: Fit | None = None) -> InUse | None:
    """Give the equation in use, if there is one. `chosen` saves fitting it again."""
    if record.certificate:
        equation = typed_equation(record.certificate)
        fit = Fit(record.certificate.equation, equation.shape, equation.inverse)
        return InUse(record, equation, fit)
    chosen = chosen or (fit_of(record, record.equation) if record.equation else None)
    return InUse(record, chosen.curve.equation, chosen) if chosen and chosen.curve else None
