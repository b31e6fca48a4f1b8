"""The users' words for what is stored, as the differences between editions name it."""

from typing import Any

from django.utils.translation import gettext_lazy as _

FIGURES: dict[str, Any] = {
    "x_unit": _("unit of the reference values"),
    "y_unit": _("unit of the readings"),
    "resolution": _("resolution"),
    "nonlinearity": _("nonlinearity and repeatability"),
    "nonlinearity_is": _("how the nonlinearity is meant"),
    "standard": _("reference standard"),
    "U_ref": _("the reference standard's U"),
    "k_ref": _("the reference standard's k"),
}
RECORD: dict[str, Any] = {
    **FIGURES,
    "instrument_id": None,
    "origin": None,
    "instrument_name": _("instrument"),
    "figures": _("instrument"),
    "points": _("point"),
    "x": _("reference value"),
    "y": _("reading"),
    "cov_xy": _("covariance"),
    "r_xy": _("correlation"),
    "left_out": _("left out because"),
    "shared_x": _("uncertainty shared by the reference values"),
    "shared_y": _("uncertainty shared by the readings"),
    "Ux": _("covariance matrix of the reference values"),
    "Uy": _("covariance matrix of the readings"),
    "includes_reference": _("the points include the reference standard's uncertainty"),
    "degree": _("degree of the polynomial"),
    "through_origin": _("line through the origin"),
    "simplified": _("simplified formula"),
    "equation": _("equation"),
    "certificate": _("certificate"),
    "coefficients": _("coefficient"),
    "low": _("valid from"),
    "high": _("valid to"),
    "issuer": _("issued by"),
    "customer": _("customer"),
    "number": _("certificate number"),
    "adjusted": _("adjusted beforehand"),
    "tolerance": _("tolerance"),
    "limit": _("fixed part"),
    "percent": _("per cent of the value"),
    "rule": _("decision rule"),
    "nominal_R0": _("nominal R0"),
    "guard": _("guard band over U"),
}
CHOICES: dict[str, dict[str, Any]] = {
    "nonlinearity_is": {"half_width": _("a half-width"), "full_width": _("a full width")},
    "rule": {"simple": _("simple acceptance"), "guard-band": _("guard band")},
    "equation": {
        "origin": _("line through the origin, classical"),
        "origin-inverse": _("line through the origin, inverse"),
        "linear": _("line, classical"),
        "linear-inverse": _("line, inverse"),
        "power": _("power law, classical"),
        "power-inverse": _("power law, inverse"),
        "polynomial": _("polynomial, classical"),
        "polynomial-inverse": _("polynomial, inverse"),
        "callendar-van-dusen": "Callendar-Van Dusen",
        "steinhart-hart": "Steinhart-Hart",
    },
}
