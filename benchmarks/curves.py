"""Time a line with independent uncertainties on both axes, against odrpack."""

import timeit
from collections.abc import Callable

import numpy as np
from odrpack import odr_fit  # type: ignore[import-not-found]

from metrology.curves import Points, Polynomial, fit_curve


def _milliseconds(run: Callable[[], object]) -> float:
    return 1000 * min(timeit.repeat(run, number=1, repeat=50))


def compare(n: int) -> None:
    random, true = np.random.default_rng(1), np.linspace(1, 100, n)
    u_x, u_y = random.uniform(0.1, 0.3, (2, n))
    x, y = random.normal(true, u_x), random.normal(1 + 2 * true, u_y)

    def ours() -> np.ndarray:
        return fit_curve(Points(x, y, u_x, u_y), Polynomial(1)).coefficients

    def theirs() -> np.ndarray:
        start = np.polyfit(x, y, 1)[::-1].copy()
        weights = {"weight_x": u_x**-2, "weight_y": u_y**-2}
        return odr_fit(lambda t, b: b[0] + b[1] * t, x, y, start, **weights).beta

    np.testing.assert_allclose(ours(), theirs(), rtol=1e-4)
    print(f"{n} points: {_milliseconds(ours):.2f} ms, odrpack {_milliseconds(theirs):.2f} ms")


if __name__ == "__main__":
    compare(1000)
    compare(10_000)
