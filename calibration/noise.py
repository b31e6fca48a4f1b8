"""Keep the rounding errors of floats out of what is printed."""

from dataclasses import replace

import numpy as np

from metrology.curves import Curve

NOISE = 1e-13  # of a figure's size. Anything smaller comes from the arithmetic alone


def without_noise(curve: Curve) -> Curve:
    """Give a curve to print, with zero for each figure that is zero but for rounding."""
    covariance = curve.covariance * (np.abs(curve.covariance) > 1e-11 * np.outer(curve.u, curve.u))
    if np.abs(curve.residuals).max() > NOISE * np.abs(curve.v).max():
        return replace(curve, covariance=covariance)
    zeros = np.zeros_like(curve.residuals)
    if curve.points.is_weighted:
        return replace(
            curve, covariance=covariance, residuals=zeros, weighted_residuals=zeros, chi2=0.0
        )
    return replace(curve, covariance=np.zeros_like(covariance), residuals=zeros)
