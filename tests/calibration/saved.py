from datetime import date
from decimal import Decimal

from calibration.actions import create_calibration, create_instrument
from calibration.record import Figures, Point

FIGURES = Figures(
    x_unit="°C", y_unit="mV", resolution=Decimal("0.01"), U_ref=Decimal("0.04"), k_ref=Decimal(2)
)


def points(*pairs):
    return [Point(*(Decimal(text) for text in pair.split())) for pair in pairs]


def save_curve(
    user, organisation, name, title="First", reason="Draught", pairs=("0 0.1", "1 1.9", "2 4.1")
):
    """Add an instrument with one calibration, to which only the lines can be fitted."""
    instrument = create_instrument(user, organisation, name, FIGURES)
    rows = [*points(*pairs), Point(Decimal(3), Decimal(9), left_out=reason)]
    day = date(2025, 3, 1)
    return create_calibration(user, instrument, title, day, points=rows, equation="linear")
