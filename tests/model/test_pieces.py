"""Volatilities that are constant in pieces, against quadrature of the dynamics."""

import itertools

import numpy as np
import pytest
from scipy.integrate import quad

from ccbs_xl.model.factors import FX, Factors
from ccbs_xl.model.kernel import Kernel
from ccbs_xl.model.paths import Simulator

CORRELATION = np.eye(5)
CORRELATION[:4, :4] = [[1, 0.3, -0.4, 0.2], [0.3, 1, 0.5, 0.1], [-0.4, 0.5, 1, 0], [0.2, 0.1, 0, 1]]
STARTS = np.array([0, 100, 365, 2000]) / 365
VOLS = np.array(
    [
        [0.03, 0.002, 0.3, 0.01, 0.004],
        [0.001, 0.03, 0.3, 0.02, 0.004],
        [0.0, 0.0, 0.02, 0.0, 0.0],
        [0.02, 0.01, 0.2, 0.005, 0.001],
    ]
)
SPEEDS = [(0, 0, 0, 0, 0), (10, 0.03, 0, 1e-9, 0.5)]


def variance_by_quadrature(speeds, loads, times):
    def density(u):
        left = np.maximum(times - u, 0)[:, None]
        response = np.where(speeds > 0, -np.expm1(-speeds * left) / np.where(speeds > 0, speeds, 1), left)
        response[:, FX] = times > u
        exposure = VOLS[STARTS.searchsorted(u) - 1] * (loads * response).sum(axis=0)
        return exposure @ CORRELATION @ exposure

    edges = np.unique(np.clip(np.concatenate([STARTS, times, times - 1]), 0, None))
    return sum(quad(density, *each, epsabs=1e-16, epsrel=1e-13)[0] for each in itertools.pairwise(edges))


def claim(days):
    random = np.random.default_rng(days)
    return random.normal(size=(1, 4, 5)), random.integers(0, days, (4, 3)) / 365


@pytest.mark.parametrize("daily", [False, True])
@pytest.mark.parametrize("days", [300, 3000, 20_000])
@pytest.mark.parametrize("speeds", SPEEDS)
def test_variance_equals_quadrature(speeds, days, daily):
    loads, times = claim(days)
    factors = Factors(speeds, VOLS, CORRELATION, daily=daily, starts=STARTS)
    half = Kernel(loads).log_expectation(factors, times, drifting=False)
    expected = [variance_by_quadrature(np.array(speeds), loads[0], row) for row in times.T]
    assert 2 * half[0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("speeds", SPEEDS)
def test_paths_on_any_steps_have_the_variance_that_quadrature_gives(speeds):
    loads, times = claim(3000)
    factors = Factors(speeds, VOLS, CORRELATION, starts=STARTS)
    for grid in (np.union1d(0, times), np.union1d(np.arange(0, 8, 0.25), times)):
        paths = Simulator(factors, grid).loadings()
        for row in times.T:
            noise = np.einsum("kf,kfn->n", loads[0], paths[grid.searchsorted(row), :5])
            expected = variance_by_quadrature(np.array(speeds), loads[0], row)
            assert noise @ noise == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("daily", [False, True])
def test_slopes_to_the_volatilities_equal_central_differences(daily):
    loads, times = claim(3000)
    times[1] = times[0]
    kernel, factors = Kernel(loads), Factors(SPEEDS[1], VOLS, CORRELATION, daily=daily, starts=STARTS)
    amounts = kernel.moment_slopes(factors, times, np.ones((1, 3)))
    slopes = factors.vol_slopes(times.ravel(), amounts.reshape(2, 5, 5, -1), np.tile(np.arange(3), 4), 3)
    for place in np.ndindex(VOLS.shape):
        bump = np.zeros(VOLS.shape)
        bump[place] = 1e-3
        up, down = (kernel.log_expectation(factors.with_vol(VOLS + h, STARTS), times) for h in (bump, -bump))
        assert slopes[:, *place] == pytest.approx((up - down)[0] / 2e-3, rel=1e-8, abs=1e-11)
