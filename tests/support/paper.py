"""The trade and model of the paper's section 7, and helpers for ranges."""

TRADE = {"notional": 10_000_000, "start": 0, "end": 3, "frequency": "6M"}
MODEL = {
    "fx": 1.5,
    "domestic_rate": 0.02,
    "foreign_rate": 0.02,
    "domestic_mean": 0.03,
    "foreign_mean": 0.01,
    "domestic_reversion": 5,
    "foreign_reversion": 5,
    "domestic_vol": 0.01,
    "foreign_vol": 0.01,
    "fx_vol": 0.1,
    "corr_rates": 0.3,
    "corr_domestic_fx": 0.1,
    "corr_foreign_fx": 0.1,
    "collateral_spread": 0.02,
    "funding_spread": 0.02,
}
# Slow reversion and large volatilities: every convexity term is many standard errors of a simulation.
WILD = MODEL | {
    "domestic_reversion": 0.02,
    "foreign_reversion": 0.1,
    "domestic_vol": 0.04,
    "foreign_vol": 0.05,
    "fx_vol": 0.2,
    "corr_rates": -0.3,
    "corr_domestic_fx": 0.4,
    "corr_foreign_fx": -0.5,
    "fx_basis": 0.01,
    "collateral_spread": 0.002,
    "funding_spread": 0.006,
}
THIRD = {
    "collateral": "third",
    "collateral_rate": 0.01,
    "collateral_mean": 0.04,
    "collateral_reversion": 0.05,
    "collateral_vol": 0.04,
    "corr_collateral_domestic": 0.2,
    "corr_collateral_foreign": 0.4,
    "corr_collateral_fx": -0.3,
}
CERTAIN = {"domestic_vol": 0, "foreign_vol": 0, "fx_vol": 0}
PAST = [
    ["time", "domestic", "foreign", "fx"],
    [0, 0.03, 0.05, 1.27],
    [0.5, 0.035, 0.045, 1.31],
    [1, 0.02, 0.04, 1.4],
]


def block(fields, **changes):
    """A two-column range. A change to None leaves the field out, and a list runs down the rows."""
    rows = []
    for label, value in (fields | changes).items():
        values = value if isinstance(value, list) else [] if value is None else [value]
        rows += [[None if place else label, each] for place, each in enumerate(values)]
    return rows


def blotter(trades):
    header = list(dict.fromkeys(field for trade in trades for field in trade))
    return [header, *([trade.get(field) for field in header] for trade in trades)]


def columns(table):
    """A result's columns by header."""
    return {name: list(values) for name, *values in zip(*table, strict=True)}
