"""Results as unrounded plain values, for JSON files, the API and the command line."""

from typing import Any

from msgspec import structs, to_builtins

from calibration.comparison import Comparison, Fit
from calibration.conformity import Conformity, conformity_of
from calibration.correction import Corrected, Expected, correction_table
from calibration.formulas import coefficient_names, equation_of
from calibration.in_use import in_use


def fit_results(fit: Fit) -> dict[str, Any]:
    curve, adequacy = fit.curve, fit.adequacy
    arrays = ("coefficients", "u", "covariance", "residuals", "weighted_residuals")
    found = {name: getattr(curve, name, None) for name in arrays}
    return {
        "name": fit.name,
        "formula": curve and equation_of(curve),
        "names": curve and coefficient_names(curve),
        **{name: None if each is None else each.tolist() for name, each in found.items()},
        **{name: getattr(curve, name, None) for name in ("s", "chi2", "dof")},
        "adequate": fit.is_adequate if curve else None,
        "test": adequacy and adequacy.test,
        "p": adequacy and adequacy.p,
        "reason": fit.reason,
    }


def corrected_results(each: Corrected) -> dict[str, Any]:
    reading = each.reading
    return {
        "name": reading.name,
        "reading": None if reading.y is None else float(reading.y),
        "p": reading.p,
        "x": each.x,
        "budget": each.budget and structs.asdict(each.budget),
        "extrapolated": each.extrapolated,
        "problem": each.problem,
    }


def expected_results(each: Expected) -> dict[str, Any]:
    budget, slope = each.budget, abs(each.slope or 0)
    return {
        "value": None if each.value is None else float(each.value),
        "reading": each.reading,
        "u_reading": budget and budget.u * slope,
        "U_reading": budget and budget.U * slope,
        "slope": each.slope,
        "budget": budget and structs.asdict(budget),
        "extrapolated": each.extrapolated,
        "problem": each.problem,
    }


def _conformity_results(conformity: Conformity) -> dict[str, Any]:
    rows = [structs.asdict(row) | {"reading": float(row.reading)} for row in conformity.readings]
    return structs.asdict(conformity) | {"readings": rows}


def calibration_results(comparison: Comparison) -> dict[str, Any]:
    record = comparison.record
    used = in_use(record, comparison.chosen)
    table = correction_table(record, used.curve) if used else []
    conformity = conformity_of(record, used.curve) if used else None
    return {
        **to_builtins(record),
        "fits": [
            {"equation": fit.key, **fit_results(fit), "inflation": comparison.inflation(fit)}
            for fit in comparison.fits
        ],
        "recommended": comparison.recommended and comparison.recommended.key,
        "advice": comparison.advice,
        "formula": used and used.formula,
        "corrections": [*map(corrected_results, table)],
        "conformity": conformity and _conformity_results(conformity),
        "warnings": comparison.warnings,
    }
