"""What a round may have. Give one as `where`, and a route is not found in a round without it."""

from collections.abc import Callable

from ilc.core.methods import METHODS
from ilc.models.rounds import Round

Feature = Callable[[Round], bool]


def has_schedule(round: Round) -> bool:
    return round.has_schedule


def has_parcels(round: Round) -> bool:
    return not round.stays_put


def travels(round: Round) -> bool:
    return round.travels


def stays_put(round: Round) -> bool:
    return round.stays_put


def takes_recalls(round: Round) -> bool:
    return round.travels and round.takes_calibrations


def reports_errors(round: Round) -> bool:
    return round.reports_errors


def reports_values(round: Round) -> bool:
    return not round.reports_errors


def asks_certificates(round: Round) -> bool:
    return round.asks_certificates


def takes_calibrations(round: Round) -> bool:
    return round.takes_calibrations


def fits_specimens(round: Round) -> bool:
    """Tell whether a method finds each specimen's value from the results, with no calibration."""
    methods = [METHODS[key] for key in round.methods()] if round.has_schedule else []
    return bool(methods) and all(m.tells_specimens_apart and not m.is_independent for m in methods)


def takes_replacements(round: Round) -> bool:
    return round.takes_calibrations or fits_specimens(round)


def watches_drift(round: Round) -> bool:
    return round.has_schedule and (round.needs_reference_laboratory() or round.has_calibrations)


def has_sigma(round: Round) -> bool:
    own = round.measurands.exclude(sigma_rule__in=["", "none"])
    return round.scoring.sigma_rule != "none" or own.exists()


def takes_studies(round: Round) -> bool:
    """Tell whether homogeneity and stability matter. Studies once entered stay within reach."""
    entered = round.measurands.filter(studies__superseded=False)
    return not round.has_schedule or has_sigma(round) or entered.exists()


def allows_studies(round: Round) -> bool:
    """Tell whether studies can be entered. Any item's values can be studied, if seldom needed."""
    return reports_values(round) or takes_studies(round)
