"""What Chen (2006) prints of its two thermometers."""

from decimal import Decimal

from calibration.record import Figures

# The maker's figure, the inverse quadratic and its s.
THERMOMETERS = {
    "Thermocouple HH81A": ("0.25", (-0.5922, 1.053, -5.1986e-4), 0.1099),
    "Thermistor TEMP 5": ("0.20", (-0.2055, 1.0619, -6.4216e-4), 0.1266),
}


def figures_of(name: str) -> Figures:
    return Figures(
        x_unit="°C",
        y_unit="°C",
        resolution=Decimal("0.1"),
        nonlinearity=Decimal(THERMOMETERS[name][0]),
        nonlinearity_is="full_width",
        standard="Temperature calibrator",
        U_ref=Decimal("0.04"),
        k_ref=Decimal(2),
    )
