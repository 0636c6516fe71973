"""Generated trades and models, with times in years."""

from hypothesis import strategies as st

from tests.support.paper import THIRD


def _between(low, high):
    return st.integers(0, 1000).map(lambda step: round(low + (high - low) * step / 1000, 7))


_SPEEDS = st.sampled_from([0.0, 1e-7, 0.003, 0.03, 0.3, 2.0])
_LEGS = st.sampled_from(["domestic", "foreign"])
_MODEL = st.fixed_dictionaries(
    {
        "fx": _between(0.7, 1.7),
        **{
            f"{leg}_{name}": _between(-0.01, 0.06)
            for leg in ("domestic", "foreign")
            for name in ("rate", "mean")
        },
        "domestic_reversion": _SPEEDS,
        "foreign_reversion": _SPEEDS,
        "domestic_vol": _between(0, 0.025),
        "foreign_vol": _between(0, 0.025),
        "fx_vol": _between(0, 0.2),
        **dict.fromkeys(("corr_rates", "corr_domestic_fx", "corr_foreign_fx"), _between(-0.25, 0.25)),
        "fx_basis": _between(-0.01, 0.01),
        "beta": st.sampled_from([1.0, 0.0, 0.35]),
        "collateral_spread": _between(-0.002, 0.002),
        "funding_spread": _between(0, 0.01),
    }
)
COLLATERALS = [{}, {"collateral": "foreign"}, {"collateral": "foreign", "collateral_rule": "swapped"}, THIRD]
KINDS = [
    {"kind": "constant"},
    {"kind": "quanto"},
    {"kind": "mtm", "reset_leg": "foreign"},
    {"kind": "mtm", "reset_leg": "domestic"},
]

models = st.builds(lambda model, collateral: model | collateral, _MODEL, st.sampled_from(COLLATERALS))


@st.composite
def trades(draw, starts=(0.0, 0.5, 1.25, 2.0)):
    """At a valuation of 1.25, these are running, running, spot and forward trades."""
    start = draw(st.sampled_from(starts))
    trade = {
        "notional": draw(st.sampled_from([1e7, 2.5e6])),
        "side": draw(st.sampled_from(["long", "short"])),
        "start": start,
        "end": start + draw(st.sampled_from([1.5, 2.0, 3.1, 5.0])),
        "frequency": draw(st.sampled_from(["3M", "6M", "1Y"])),
        "spread_bp": draw(_between(-50, 50)),
        "spread_leg": draw(_LEGS),
        **draw(st.sampled_from(KINDS)),
    }
    return trade | {f"{leg}_fixed_rate": 0.03 for leg in draw(st.sets(_LEGS))}
