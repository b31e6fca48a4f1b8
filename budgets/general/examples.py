"""Worked examples, set up from the figures that their sources publish."""

from typing import Any

from budgets.general import instrument_examples
from budgets.general.file import from_json
from budgets.general.structs import BudgetFile


def _input(description: str, value: str, unit: str, *components: dict[str, Any]) -> dict[str, Any]:
    return {"description": description, "value": value, "unit": unit, "components": [*components]}


def _limits(
    label: str, half_width: str, dist: str = "rectangular", dof: str = ""
) -> dict[str, str]:
    return {"label": label, "dist": dist, "half_width": half_width, "dof": dof}


def _normal(label: str, u: str, dof: str = "") -> dict[str, str]:
    return {"label": label, "u": u, "dof": dof}


def _observed(description: str, unit: str, readings: str) -> dict[str, Any]:
    return _input(description, "", unit, {"label": "readings", "observations": readings.split()})


_CADMIUM = {
    "title": "A cadmium calibration standard",
    "description": "Metal is weighed and dissolved in a flask. The volume has three components. "
    "After example A1 of the Eurachem/CITAC guide Quantifying Uncertainty in Analytical "
    "Measurement, which rounds the volume's u up to 0.07 mL.",
    "model": "c_Cd = m * P / V",
    "units": {"c_Cd": "mg/L"},
    "inputs": {
        "m": _input("Mass of the metal", "100.28", "mg", _normal("weighing", "0.05")),
        "P": _input("Purity", "0.9999", "", _limits("supplier's limits", "0.0001")),
        "V": _input(
            "Volume of the flask",
            "100.0",
            "mL",
            _limits("calibration", "0.1", "triangular"),
            _normal("filling", "0.02"),
            _limits("temperature", "0.084"),
        ),
    },
}
_END_GAUGE = {
    "title": "An end gauge against a standard",
    "description": "Intermediate equations, degrees of freedom and a 99 % interval. Products of "
    "inputs whose values are zero make first order a little too small. After JCGM 100:2008, H.1.",
    "model": "l = l_s + d - ΔL\nΔL = l_s * (δα * θ + α_s * δθ)",
    "units": {"l": "nm"},
    "probability": "99 %",
    "inputs": {
        "l_s": _input(
            "Length of the standard",
            "50000623",
            "nm",
            {"label": "certificate", "U": "75", "k": "3", "dof": "18"},
        ),
        "d": _input(
            "Measured difference",
            "215",
            "nm",
            _normal("repeatability", "5.8", "24"),
            _normal("comparator, random", "3.9", "5"),
            _normal("comparator, systematic", "6.7", "8"),
        ),
        "δα": _input("Difference in expansion", "0", "1/K", _limits("limits", "1e-6", dof="50")),
        "θ": _input(
            "Temperature less 20 °C",
            "-0.1",
            "K",
            _normal("mean of the bed", "0.2"),
            _limits("cycling", "0.5", "arcsine"),
        ),
        "α_s": _input("Expansion of the standard", "11.5e-6", "1/K", _limits("limits", "2e-6")),
        "δθ": _input("Difference in temperature", "0", "K", _limits("limits", "0.05", dof="2")),
    },
}
_IMPEDANCE = {
    "title": "Resistance and reactance",
    "description": "Three results from five sets of readings taken together, which makes the "
    "inputs correlated. After JCGM 100:2008, H.2.",
    "model": "Z = V / I\nR = Z * cos(φ)\nX = Z * sin(φ)",
    "results": ["R", "X", "Z"],
    "units": dict.fromkeys("RXZ", "Ω"),
    "probability": "95 %",
    "inputs": {
        "V": _observed("Voltage amplitude", "V", "5.007 4.994 5.005 4.990 4.999"),
        "I": _observed("Current amplitude", "mA", "19.663 19.639 19.640 19.685 19.678"),
        "φ": _observed("Phase angle", "rad", "1.0456 1.0438 1.0468 1.0428 1.0433"),
    },
    "observed_together": [["V", "I", "φ"]],
}
_MISMATCH = {
    "title": "Comparison loss, where first order fails",
    "description": "A sum of squares near zero has a skewed distribution, which only Monte Carlo "
    "finds. After JCGM 101:2008, 9.4.",
    "statement": "monte-carlo",
    "model": "δY = X_1^2 + X_2^2",
    "inputs": {
        "X_1": _input("Reflection, real part", "0.010", "", _normal("measurement", "0.005")),
        "X_2": _input("Reflection, imaginary part", "0", "", _normal("measurement", "0.005")),
    },
}


def examples() -> dict[str, BudgetFile]:
    named: dict[str, dict[str, Any]] = {
        **instrument_examples.EXAMPLES,
        "cadmium": _CADMIUM,
        "end-gauge": _END_GAUGE,
        "impedance": _IMPEDANCE,
        "comparison-loss": _MISMATCH,
    }
    return {key: from_json(raw | {"convert_units": True}) for key, raw in named.items()}
