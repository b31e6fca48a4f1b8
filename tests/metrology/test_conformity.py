import math

import numpy as np
import pytest
from scipy import stats

from metrology.conformity import conformance_probability, decide


def test_the_probability_is_the_mass_within_the_tolerance():
    lot = np.random.default_rng(3)
    for error, u, limit in zip(lot.normal(0, 1, 40), *lot.uniform(0.05, 2, (2, 40)), strict=True):
        for dof, true in [(math.inf, stats.norm(error, u)), (4, stats.t(4, error, u))]:
            expected = true.cdf(limit) - true.cdf(-limit)
            assert conformance_probability(error, u, limit, dof) == pytest.approx(expected)


def test_an_error_on_a_limit_passes_whatever_floats_make_of_it():
    assert 20.3 - 20.2 > 0.1 and decide(20.3 - 20.2, 0.1) == "pass"
    assert [conformance_probability(e, 0, 0.1) for e in (20.3 - 20.2, 0.1001)] == [1, 0]
    assert decide(0, 0.1, guard=0.2) == "guard-band"
