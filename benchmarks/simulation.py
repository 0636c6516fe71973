"""The swaption's quadrature beside its simulation, and the backtest beside its random numbers."""

import numpy as np

from benchmarks.timing import race, report
from ccbs_xl.functions import CCBS_BACKTEST, CCBS_SIMULATE, CCBS_SWAPTION
from tests.support import markets
from tests.support.paper import MODEL, TRADE, block


def swaption() -> None:
    inputs = block(TRADE, start=1, end=4, spread_bp=-5.0395), block(MODEL)
    price, error = CCBS_SIMULATE(*inputs, payoff="payer", paths=200_000)[1]
    paths = int(200_000 * (error / price / 0.001) ** 2)
    times, (exact, simulated) = race(
        [
            lambda _: [CCBS_SWAPTION(*inputs) for _ in range(20)][-1],
            lambda seed: CCBS_SIMULATE(*inputs, payoff="payer", paths=paths, seed=seed)[1],
        ],
        range(6),
    )
    assert abs(exact - simulated[0]) < 4 * simulated[1]
    report(f"Swaption by quadrature, beside {paths:,} paths (an error of 0.1%)", times[0] / 20, times[1])


def backtest() -> None:
    # Five normals for each daily settlement of three years, for each of 2,000 antithetic pairs.
    shape = (756, 5, 2_000)
    for method in ("period", "front"):
        times, _ = race(
            [
                lambda seed, method=method: CCBS_BACKTEST(
                    block(TRADE), block(MODEL), method=method, seed=seed
                ),
                lambda seed: np.random.default_rng(seed).standard_normal(shape).shape,
            ],
            range(6),
        )
        report(f"Weekly `{method}` backtest of 4,000 paths, beside drawing its normals", *times)


def long_backtest() -> None:
    inputs = {"domestic_notional": 1e8, "tenor": "30Y"}, markets.model(**markets.VOLS), markets.quotes()

    def draw(seed: int) -> None:
        # Both cities are open on about 243 days a year.
        random = np.random.default_rng(seed)
        for _ in range(30 * 243):
            random.standard_normal((5, 2_000))

    methods = ("period", "front")
    runners = [lambda seed, how=how: CCBS_BACKTEST(*inputs, method=how, seed=seed) for how in methods]
    (*times, drawing), _ = race([*runners, draw], range(4))
    for method, seconds in zip(methods, times, strict=True):
        report(
            f"Weekly `{method}` backtest of a 30Y AUD/USD swap, beside drawing its normals", seconds, drawing
        )
