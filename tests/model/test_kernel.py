import itertools

import numpy as np
import pytest
from scipy.integrate import quad

from ccbs_xl.model.factors import FX, Factors
from ccbs_xl.model.kernel import Kernel
from ccbs_xl.model.paths import Simulator

CORRELATION = np.array([[1, 0.3, -0.4, 0.2], [0.3, 1, 0.5, 0.1], [-0.4, 0.5, 1, 0], [0.2, 0.1, 0, 1]])
VOLS = np.array([0.02, 0.03, 0.15, 0.01])


def variance_by_quadrature(speeds, correlation, loads, times):
    def exposure(u):
        left = np.maximum(times - u, 0)[:, None]
        response = np.where(speeds > 0, -np.expm1(-speeds * left) / np.where(speeds > 0, speeds, 1), left)
        response[:, FX] = times > u
        return VOLS * (loads * response).sum(axis=0)

    edges = np.unique(np.clip(np.concatenate([[0], times, times - 1]), 0, None))
    pieces = itertools.pairwise(edges)
    return sum(
        quad(lambda u: exposure(u) @ correlation @ exposure(u), *each, epsabs=0, epsrel=1e-13)[0]
        for each in pieces
    )


@pytest.mark.parametrize("correlation", [CORRELATION, np.ones((4, 4))], ids=["regular", "singular"])
@pytest.mark.parametrize("horizon", [0.01, 1, 100])
@pytest.mark.parametrize(
    "speeds",
    [(0, 0, 0, 0), (1e-12, 1e-7, 0, 1e-4), (10, 10, 0, 10), (10, 0, 0, 1e-9), (0.024, 0.026, 0, 0.051)],
)
def test_variance_equals_quadrature_at_any_speed_with_knots_in_any_order(speeds, horizon, correlation):
    random = np.random.default_rng(1)
    loads, times = random.normal(size=(1, 4, 4)), horizon * random.random((4, 3))
    half = Kernel(loads).log_expectation(Factors(speeds, VOLS, correlation), times, drifting=False)
    expected = [variance_by_quadrature(np.array(speeds), correlation, loads[0], row) for row in times.T]
    assert 2 * half[0] == pytest.approx(expected, rel=1e-10)


def test_daily_tables_hold_the_closed_form_however_they_grow():
    exact, daily = (Factors([0.1, 0, 0, 3], VOLS, CORRELATION, daily=flag) for flag in (False, True))
    for days in ([0, 1, 30], [36_500, 7]):
        t = np.array(days) / 365
        np.testing.assert_allclose(daily.moments(t), exact.moments(t), rtol=1e-13)


def test_one_long_step_has_the_distribution_of_many_short_ones():
    factors = Factors([0.1, 0, 0, 3], VOLS, CORRELATION)
    long, short = (Simulator(factors, np.linspace(0, 10, steps + 1)).loadings()[-1] for steps in (1, 40))
    np.testing.assert_allclose(long @ long.T, short @ short.T, rtol=1e-9, atol=1e-15)
