"""Calibration curves: x is the reference value and y the reading.

>>> curve = fit_curve(Points([1, 2, 3, 4], [2.1, 3.9, 6.1, 7.9]), Polynomial(1))
>>> round(predict(curve, 5.0).x, 6)
2.5
>>> predict(curve, [3.04, 5.0]).x.round(6).tolist()
[1.5, 2.5]
"""

from metrology.curves.adequacy import Adequacy, assess
from metrology.curves.drift import Rate, drift_rate
from metrology.curves.equations import Equation, stated_equation
from metrology.curves.fitting import Curve, fit_curve
from metrology.curves.points import FitError, Points, covariance_matrix
from metrology.curves.prediction import (
    Prediction,
    predict,
    reading_at,
    reversed_prediction,
    turning_points,
)
from metrology.curves.sensors import CallendarVanDusen, Sensor, SteinhartHart
from metrology.curves.shapes import MAX_DEGREE, Polynomial, PowerLaw, Shape

__all__ = [
    "MAX_DEGREE",
    "Adequacy",
    "CallendarVanDusen",
    "Curve",
    "Equation",
    "FitError",
    "Points",
    "Polynomial",
    "PowerLaw",
    "Prediction",
    "Rate",
    "Sensor",
    "Shape",
    "SteinhartHart",
    "assess",
    "covariance_matrix",
    "drift_rate",
    "fit_curve",
    "predict",
    "reading_at",
    "reversed_prediction",
    "stated_equation",
    "turning_points",
]
