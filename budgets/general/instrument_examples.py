"""Worked examples of everyday calibrations. All their figures are simulated."""

from typing import Any

_Json = dict[str, Any]


def _input(description: str, unit: str, *components: _Json, **more: Any) -> _Json:
    return {"description": description, "unit": unit, "components": [*components], **more}


def _certificate(U: str) -> _Json:
    return {"label": "certificate", "U": U, "k": "2"}


def _limits(label: str, half_width: str) -> _Json:
    return {"label": label, "dist": "rectangular", "half_width": half_width}


def _readings(text: str = "") -> _Json:
    return {"label": "repeatability", "observations": text.split()}


def _point(name: str, amounts: _Json | None = None, **values: str) -> _Json:
    given = {key: text.split() if " " in text else text for key, text in values.items()}
    return {"name": name, "values": given, "amounts": amounts or {}}


_HYGROMETER = {
    "title": "A hygrometer at five points",
    "description": "Simulated figures. The error of a hygrometer against a dew-point mirror and a "
    "thermometer, with amounts in mK, °C and %RH. The Magnus formula is made for °C, so both "
    "temperatures are marked as differences, which count from 0 °C.",
    "model": "E = h_x - h_ref + δh\n"
    "h_ref = exp(17.62 * t_d / (243.12 + t_d) - 17.62 * t / (243.12 + t))",
    "units": {"E": "%RH"},
    "inputs": {
        "h_x": _input("Reading of the hygrometer", "%RH", _readings(), {"resolution": "0.1"}),
        "δh": _input("Hysteresis", "%RH", _limits("hysteresis", "0.15"), value="0"),
        "t_d": _input(
            "Dew point",
            "°C",
            _certificate("60 mK"),
            _limits("drift", "30 mK"),
            difference=True,
        ),
        "t": _input(
            "Air temperature",
            "°C",
            _certificate("24 mK"),
            {"label": "gradients", "u": "0.05"},
            difference=True,
        ),
    },
    "points": [
        _point("25 %RH", h_x="25.4 25.5 25.4 25.3 25.4", t_d="1.90", t="23.01"),
        _point("40 %RH", h_x="40.5 40.6 40.6 40.5 40.7", t_d="8.67", t="23.00"),
        _point("55 %RH", h_x="55.7 55.8 55.6 55.8 55.7", t_d="13.47", t="22.98"),
        _point("70 %RH", h_x="70.6 70.8 70.7 70.5 70.7", t_d="17.23", t="23.02"),
        _point("85 %RH", h_x="85.2 85.5 85.3 85.4 85.1", t_d="20.34", t="23.03"),
    ],
}
_THERMOMETER = {
    "title": "A digital thermometer in a bath",
    "description": "Simulated figures. Temperatures are in °C and corrections in mK. The "
    "reference's certificate has another U at each point.",
    "model": "E = t_x - (t_ref + δt_bath)",
    "units": {"E": "°C"},
    "inputs": {
        "t_x": _input("Reading of the thermometer", "°C", _readings(), {"resolution": "0.01"}),
        "t_ref": _input(
            "Reference thermometer",
            "°C",
            _certificate(""),
            _limits("readout", "0.005 % + 4 digits"),
            _limits("drift", "10 mK"),
            resolution="0.001",
        ),
        "δt_bath": _input(
            "Bath",
            "mK",
            {"label": "uniformity", "u": "9"},
            {"label": "stability", "u": "4"},
            value="0",
        ),
    },
    "points": [
        _point(name, {"t_ref: certificate": U}, t_ref=reference, t_x=readings)
        for name, reference, readings, U in [
            ("−20 °C", "-20.012", "-19.97 -19.98 -19.97 -19.96", "20 mK"),
            ("0 °C", "0.004", "0.03 0.03 0.04 0.03", "15 mK"),
            ("50 °C", "50.021", "50.03 50.02 50.03 50.04", "20 mK"),
            ("100 °C", "99.987", "99.96 99.97 99.95 99.96", "24 mK"),
            ("150 °C", "150.034", "149.97 149.98 149.96 149.98", "35 mK"),
        ]
    ],
}
_WEIGHT = {
    "title": "A 1 kg weight by substitution",
    "description": "Simulated figures. Conventional mass with a correction for air buoyancy, from "
    "inputs in g, mg, cm³ and kg/m³.",
    "model": "m_x = m_ref + Δm + (ρ_a - ρ_0) * (V_x - V_ref)",
    "units": {"m_x": "g"},
    "inputs": {
        "m_ref": _input(
            "Conventional mass of the reference",
            "g",
            _certificate("0.50 mg"),
            _limits("drift", "0.2 ppm"),
            value="1000.00031",
        ),
        "Δm": _input(
            "Difference on the comparator",
            "mg",
            _readings("1.2 1.4 1.1 1.3 1.3 1.2"),
            {"resolution": "0.1"},
            _limits("eccentricity", "100 µg"),
        ),
        "ρ_a": _input("Density of the air", "kg/m³", {"u": "0.1 %"}, value="1.172"),
        "ρ_0": _input("Conventional density of air", "kg/m³", value="1.2"),
        "V_x": _input("Volume of the weight", "cm³", _certificate("2.2"), value="125.8"),
        "V_ref": _input("Volume of the reference", "cm³", _certificate("0.06"), value="124.85"),
    },
}
_PRESSURE_GAUGE = {
    "title": "A pressure gauge from 0 to 10 bar",
    "description": "Simulated figures. The gauge reads in bar, the reference in kPa, and the head "
    "of oil between them is in cm. The error is given in mbar.",
    "model": "E = p_x - (p_ref + ρ * g * h)",
    "units": {"E": "mbar"},
    "cmc_against": "p_x",
    "inputs": {
        "p_x": _input(
            "Reading of the gauge",
            "bar",
            {"resolution": "0.001"},
            _limits("hysteresis", "1 digit"),
            {"label": "repeatability", "u": "0.4 mbar"},
        ),
        "p_ref": _input(
            "Reference",
            "kPa",
            _certificate("0.01 % + 20 Pa"),
            _limits("drift", "0.005 % of 1 MPa"),
        ),
        "ρ": _input("Density of the oil", "kg/m³", _limits("limits", "1 %"), value="915"),
        "g": _input("Local gravity", "m/s²", value="9.81"),
        "h": _input("Reference above the gauge", "cm", _limits("rule", "2 mm"), value="1.5"),
    },
    "points": [
        _point(f"{2 * i} bar", p_ref=f"{200 * i}.00", p_x=reading)
        for i, reading in enumerate(["0.001", "2.002", "4.004", "6.005", "8.005", "10.007"])
    ],
}

EXAMPLES: dict[str, _Json] = {
    "hygrometer": _HYGROMETER,
    "thermometer": _THERMOMETER,
    "weight": _WEIGHT,
    "pressure-gauge": _PRESSURE_GAUGE,
}
