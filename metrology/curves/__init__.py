"""Calibration curves: x is the reference value and y the reading.

>>> curve = fit_curve(Points([1, 2, 3, 4], [2.1, 3.9, 6.1, 7.9]), Polynomial(1))
>>> round(predict(curve, 5.0).x, 6)
2.5
"""

from metrology.curves.adequacy import Adequacy, assess
from metrology.curves.fitting import Curve, fit_curve
from metrology.curves.points import FitError, Points, covariance_matrix
from metrology.curves.prediction import Prediction, predict, turning_points
from metrology.curves.sensors import CallendarVanDusen, Sensor, SteinhartHart
from metrology.curves.shapes import MAX_DEGREE, Polynomial, PowerLaw, Shape

__all__ = [
    "MAX_DEGREE",
    "Adequacy",
    "CallendarVanDusen",
    "Curve",
    "FitError",
    "Points",
    "Polynomial",
    "PowerLaw",
    "Prediction",
    "Sensor",
    "Shape",
    "SteinhartHart",
    "assess",
    "covariance_matrix",
    "fit_curve",
    "predict",
    "turning_points",
]
