"""The made-up trades of the dated templates. None of them was ever dealt."""

from datetime import date, timedelta

from ccbs_xl.dates.business_days import calendar, to_date, to_day
from ccbs_xl.market.conventions import CURRENCIES, market_pair
from ccbs_xl.market.indices import usual_index
from ccbs_xl.templates.parts.page import Entry
from ccbs_xl.templates.sample_market import TODAY, basis_bp, in_usd, par_rate

Terms = dict[str, Entry]

# The book's currencies besides AUD and USD.
OTHERS = ("EUR", "NZD")
WORDS = ("id", "counterparty", "kind", "pair", "currency", "side", "index")
FIGURES = (
    *("domestic_notional", "notional", "start", "tenor", "spread_bp", "fixed_rate"),
    *("domestic_fixed_rate", "foreign_fixed_rate", "foreign_frequency", "foreign_day_count", "beta"),
    *("foreign_roll", "foreign_payment_lag", "collateral"),
)


def trade() -> Terms:
    """A USD bond, swapped to BBSW."""
    start = date(2026, 4, 15)
    return {
        "id": "SAMPLE-1",
        "side": "receive USD",
        "kind": "constant",
        "domestic_notional": 100_000_000,
        "notional": round(100_000_000 * in_usd("AUD", start - timedelta(2)), -4),
        "start": start,
        "tenor": "5Y",
        "domestic_index": "BBSW3M",
        "domestic_spread_bp": 112.5,
        "foreign_fixed_rate": 0.0495,
        "foreign_frequency": "6M",
        "foreign_day_count": "30/360",
        "foreign_roll": "unadjusted",
        "foreign_payment_lag": 0,
    }


def blotter() -> list[list[Entry]]:
    """Fifty swaps, most of them running, by `WORDS` and then `FIGURES`. Unlike cycles mix their terms."""
    return [[terms.get(name) for name in (*WORDS, *FIGURES)] for terms in map(_swap, range(50))]


def credit() -> list[list[Entry]]:
    """Name, tenor, recovery and spread in basis points."""
    curves = {"Client A": (70, 110, 135), "Client B": (140, 190, 215), "own": (35, 60, 75)}
    rows: list[list[Entry]] = [
        [name, tenor, 0.4, spread]
        for name, spreads in curves.items()
        for tenor, spread in zip(("1Y", "5Y", "10Y"), spreads, strict=True)
    ]
    flat = {"Client C": 260, "Clearing house": 15} | {f"Dealer {name}": 55 for name in "ABCDE"}
    return rows + [[name, None, 0.4, spread] for name, spread in flat.items()]


def _swap(n: int) -> Terms:
    years, is_forward = (3, 5, 2, 10, 5, 7, 3, 4, 15, 5, 2, 10, 20)[n % 13], n % 10 == 7
    ago = -(30 + 7 * n) if is_forward else 20 + n * 137 % (365 * min(years - 1, 3))
    open_days = calendar(("AUD", *OTHERS, "USD"), "payment").rolled("following")
    start, amount = to_date(open_days[to_day(TODAY) - ago]), 1_000_000 * (50, 25, 100, 40, 75, 20, 60)[n % 7]
    terms: Terms = {"id": f"XC-{1001 + n}", "counterparty": f"Dealer {'ABCDE'[n % 5]}"}
    terms |= {"start": start, "tenor": f"{years}Y"}
    if n % 12 == 8:
        return terms | _hedge(n, years, amount)
    foreign = {2: "EUR", 5: "NZD"}.get(n % 11, "USD")
    in_aud = (in_usd(foreign, start) if foreign != "USD" else 1) / in_usd("AUD", start - timedelta(2))
    terms |= {
        "pair": market_pair("AUD", foreign),
        "collateral": "USD",
        "side": f"{'pay' if n % 5 in (1, 3) else 'receive'} {foreign}",
    }
    # A forward start sets its other notional when it starts.
    terms |= {"domestic_notional": amount, "notional": None if is_forward else round(amount / in_aud)}
    return terms | (_bond_swap if foreign == "EUR" or n % 8 in (3, 6) else _basis_swap)(n, years, foreign)


def _hedge(n: int, years: int, amount: int) -> Terms:
    index = usual_index("AUD", years)
    terms: Terms = {
        "id": f"IR-{1001 + n}",
        "counterparty": "Clearing house",
        "kind": "irs",
        "currency": "AUD",
    }
    terms |= {"side": "receive fixed" if n % 24 == 8 else "pay fixed", "index": index, "notional": amount}
    return terms | {"fixed_rate": round(par_rate(index, years) + (n % 7 - 3) / 1000, 4)}


def _bond_swap(n: int, years: int, foreign: str) -> Terms:
    """A client's foreign bond swapped to BBSW, or now and then to a fixed rate, with no collateral."""
    credit, in_euros = 60 + 5 * (n % 9), foreign == "EUR"
    terms: Terms = {"counterparty": f"Client {'ABC'[n % 3]}", "kind": "constant", "beta": 0}
    terms["foreign_fixed_rate"] = round(par_rate(CURRENCIES[foreign].index, years) + credit / 1e4, 4)
    terms |= {"foreign_frequency": "12M" if in_euros else "6M"}
    terms |= {"foreign_day_count": "ACT/ACT ICMA" if in_euros else "30/360"}
    terms |= {"foreign_roll": "unadjusted", "foreign_payment_lag": 0}
    if n % 16 == 3:
        return terms | {"domestic_fixed_rate": round(par_rate("BBSW3M", years) + credit / 1e4, 4)}
    return terms | {"index": "BBSW3M", "spread_bp": credit + round(basis_bp("AUD", years))}


def _basis_swap(n: int, years: int, foreign: str) -> Terms:
    """Against BBSW, as dealers quote it, or against AONIA, as in the paper."""
    spread, index = basis_bp("AUD", years) + (n % 9 - 4) / 2, "BBSW3M/SOFR"
    if foreign == "NZD":
        spread, index = spread - basis_bp("NZD", years), "BBSW3M/BKBM3M"
    elif n % 3 == 1:
        spread, index = (
            spread + round(1e4 * (par_rate("BBSW3M", years) - par_rate("AONIA", years))),
            "AONIA/SOFR",
        )
    return {"kind": "constant" if n % 4 == 1 else "mtm", "index": index, "spread_bp": spread}
