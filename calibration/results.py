"""Results as unrounded plain values, for JSON files, the API and the command line."""

from typing import Any

from msgspec import structs, to_builtins

from calibration.comparison import Comparison, Fit, equation_of
from calibration.correction import Corrected, correction_table


def fit_results(fit: Fit) -> dict[str, Any]:
    curve, adequacy = fit.curve, fit.adequacy
    arrays = ("coefficients", "u", "covariance", "residuals", "weighted_residuals")
    found = {name: getattr(curve, name, None) for name in arrays}
    return {
        "name": fit.name,
        "formula": curve and equation_of(curve),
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


def calibration_results(comparison: Comparison) -> dict[str, Any]:
    record, curve = comparison.record, comparison.chosen and comparison.chosen.curve
    table = correction_table(record, curve) if curve else []
    return {
        **to_builtins(record),
        "fits": [
            {"equation": fit.key, **fit_results(fit), "inflation": comparison.inflation(fit)}
            for fit in comparison.fits
        ],
        "recommended": comparison.recommended and comparison.recommended.key,
        "advice": comparison.advice,
        "corrections": [*map(corrected_results, table)],
        "warnings": comparison.warnings,
    }
