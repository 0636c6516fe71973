import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from ccbs_xl.model.exercise import exercise_shares


@pytest.mark.parametrize("strike", [20, 95, 100, 180])
def test_two_terms_give_margrabes_formula(strike):
    loadings = np.array([[0.3, 0.1, 0], [0.05, -0.2, 0.1]])
    vol = np.linalg.norm(loadings[0] - loadings[1])
    d1 = np.log(100 / strike) / vol + vol / 2
    assert exercise_shares(np.array([100.0, -strike]), loadings) == pytest.approx(norm.cdf([d1, d1 - vol]))


def test_a_sum_with_two_roots_is_exercised_on_both_sides():
    values, loadings = np.array([1.0, -2.1, 1.0]), np.array([-0.5, 0.0, 0.5])

    def payoff(z):
        return max(values @ np.exp(loadings * z - loadings**2 / 2), 0) * norm.pdf(z)

    expected = quad(payoff, -12, 12, points=[-1.2, 1.2], limit=400, epsabs=1e-12)[0]
    assert values @ exercise_shares(values, loadings[:, None]) == pytest.approx(expected, rel=1e-8)


def test_a_spread_option_equals_black_integrated_over_the_other_asset():
    values, loadings = np.array([100.0, -60.0, -35.0]), np.array([[0.2, 0.3], [0.5, 0.0], [0.0, 0.0]])

    def black(z):
        forward, strike = 100 * np.exp(0.2 * z - 0.02), 60 * np.exp(0.5 * z - 0.125) + 35
        d1 = np.log(forward / strike) / 0.3 + 0.15
        return (forward * norm.cdf(d1) - strike * norm.cdf(d1 - 0.3)) * norm.pdf(z)

    assert values @ exercise_shares(values, loadings) == pytest.approx(quad(black, -10, 10)[0], rel=1e-7)
