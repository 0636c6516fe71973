"""The inputs and printed results of Ding, Liu and Rutkowski, arXiv 2410.08477, section 7."""

from typing import NamedTuple

from ccbs_xl.templates.parts.page import Entry

CREDIT = "Ding, Liu and Rutkowski, arXiv 2410.08477, section 7"

TRADE: dict[str, Entry] = {
    "notional": 10_000_000,
    "side": "long",
    "start": 0,
    "tenor": "3Y",
    "frequency": "6M",
    "spread_bp": 0,
    "kind": "constant",
}
MODEL: dict[str, Entry] = {
    "valuation": 0,
    "domestic": "AUD",
    "foreign": "USD",
    "fx": 1.5,
    "domestic_rate": 0.02,
    "domestic_mean": 0.03,
    "domestic_reversion": 5,
    "domestic_vol": 0.01,
    "foreign_rate": 0.02,
    "foreign_mean": 0.01,
    "foreign_reversion": 5,
    "foreign_vol": 0.01,
    "fx_vol": 0.1,
    "corr_rates": 0.3,
    "corr_domestic_fx": 0.1,
    "corr_foreign_fx": 0.1,
    "fx_basis": 0,
    "beta": 1,
    "collateral": "domestic",
    "collateral_rule": "direct",
    "collateral_spread": 0.02,
    "funding_spread": 0.02,
}
# Table 4's third currency. Its correlation of 1 with the domestic rate ties it to that rate's others.
THIRD: dict[str, Entry] = {
    "collateral": "third",
    "collateral_rule": "direct",
    "beta": 1,
    "collateral_rate": 0.02,
    "collateral_reversion": 5,
    "collateral_vol": 0.01,
    "corr_collateral_domestic": 1,
    "corr_collateral_foreign": 0.3,
    "corr_rates": 0.3,
    "corr_collateral_fx": 0.1,
    "corr_domestic_fx": 0.1,
}
STRIKE_BP = -4.37
PAYER, RECEIVER = 918_911, 920_676


class Printed(NamedTuple):
    """One row: its inputs, and the figures as printed."""

    case: tuple[Entry, ...]
    interest: float | None
    principal: float | None
    total: float
    spread_bp: float


class PrintedTable(NamedTuple):
    title: str
    # The paper's symbols, which the functions take as labels, and the fields they stand for.
    inputs: dict[str, str]
    rows: tuple[Printed, ...]
    notes: tuple[str, ...]


TABLES = (
    PrintedTable(
        "Table 1: the basis in the forwards, λ (the paper's Δα)",
        {"λ": "fx_basis"},
        (
            Printed((-0.005,), -766_922, 541_421, -225_501, -54.54),
            Printed((-0.001,), -763_923, 704_131, -59_792, -14.46),
            Printed((0,), -763_169, 745_115, -18_055, -4.37),
            Printed((0.001,), -762_414, 786_221, 23_807, 5.76),
            Printed((0.005,), -759_377, 951_886, 192_509, 46.56),
        ),
        ("The paper lists ĉ = 0.05, but its tables come from â = 0.05, which makes θ_f 1%.",),
    ),
    PrintedTable(
        "Table 2: the speeds of reversion",
        {"b_d": "domestic_reversion", "b_f": "foreign_reversion"},
        (
            Printed((1, 1), -556_284, 545_481, -10_803, -2.60),
            Printed((2.5, 2.5), -707_603, 691_948, -15_655, -3.78),
            Printed((5, 5), -763_169, 745_115, -18_055, -4.37),
            Printed((7.5, 7.5), -781_808, 762_858, -18_950, -4.59),
            Printed((10, 10), -791_141, 771_730, -19_411, -4.70),
        ),
        (),
    ),
    PrintedTable(
        "Table 3: the long-run means",
        {"θ_d": "domestic_mean", "θ_f": "foreign_mean"},
        (
            Printed((0.045, -0.005), -1_909_214, 1_864_064, -45_150, -10.35),
            Printed((0.03, 0.01), -763_169, 745_115, -18_055, -4.37),
            Printed((0.019, 0.021), 76_307, -74_502, 1_805, 0.43),
            Printed((0, 0.02), 784_631, -766_273, 18_359, 4.24),
            Printed((-0.03, 0.02), 2_046_301, -1_999_224, 47_077, 10.38),
        ),
        (
            "The paper prints only θ_d − θ_f; these pairs were recovered by fitting its prices.",
            "Two misprints: row 1's spread should be −11.17 bp, and row 3's difference of means −0.2%, "
            "not −0.1%.",
        ),
    ),
    PrintedTable(
        "Table 4: collateral in a third currency, whose rate has the mean θ_x",
        {"Currency": "name", "θ_x": "collateral_mean"},
        (
            Printed(("AUD", 0.03), None, None, -18_055, -4.37),
            Printed(("EUR", 0.024), None, None, -12_801, -3.06),
            Printed(("GBP", 0.045), None, None, -30_608, -7.59),
            Printed(("CAD", 0.0275), None, None, -15_882, -3.82),
            Printed(("CHF", 0.015), None, None, -4_662, -1.10),
        ),
        ("The paper simulated these; ours are exact. Inputs that it omits were recovered by fitting.",),
    ),
)
