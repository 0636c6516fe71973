"""The calls that were recorded of the second release, and a program written against its typed interface."""

import random
from dataclasses import astuple, replace
from datetime import date, timedelta

import ccbs_xl
from ccbs_xl import Leg, Market, Payment, Trade
from tests.support import markets, screens
from tests.support.markets import TODAY, VOLS
from tests.support.paper import block, blotter

# The days around Martin Luther King Day, Independence Day and Thanksgiving, and before Canada Day.
US_HOLIDAYS = [
    *(date(2027, 1, day) for day in (14, 15, 18)),
    *(date(2027, 6, 30), date(2027, 7, 1), date(2027, 7, 2)),
    *(date(2026, 11, day) for day in (24, 25, 26)),
]
SHAPES = [
    {},
    {"kind": "mtm"},
    {"foreign_fixed_rate": 0.045, "foreign_frequency": "6M", "foreign_day_count": "30/360"},
    {"domestic_fixed_rate": 0.05, "domestic_day_count": "ACT/ACT ICMA", "domestic_roll": "unadjusted"},
    {"amortisation": "linear", "beta": 0, "counterparty": "Client"},
    {"fee": -25_000, "foreign_spread_bp": 40, "foreign_lookback": 5, "beta": 0.5, "counterparty": "Client"},
    {"roll_day": "IMM", "calendars": "GBLO"},
    {"collateral": "domestic", "exchanges": "final", "foreign_payment_lag": 0},
]
OPTIONS = [
    ["swaption", "AUD", "1Yx5Y", 95, "BBSW6M", None],
    ["swaption", "AUD", "5Yx5Y", 88, "BBSW6M", None],
    ["swaption", "USD", "2Yx10Y", 104, None, None],
    ["fx_option", "AUDUSD", "1Y", 0.095, None, None],
    ["fx_option", "AUDUSD", "5Y", 0.11, None, None],
    ["funding", "AUD", "5Y", 45, None, None],
    ["collateral_spread", "USD", "5Y", 5, None, None],
]
CREDIT = [["name", "tenor", "spread_bp"], ["Client", "1Y", 90], ["Client", "5Y", 150], ["own", None, 60]]
CREDIT += [["Bank", None, 40]]


def swaps(name, count, indices, **terms):
    draw = random.Random(name)
    for place in range(count):
        start = TODAY + timedelta(2 if place % 5 == 0 else draw.randint(-300, 200))
        shape = SHAPES[place % 8]
        trade = {"id": f"{name} {place}", "side": draw.choice(["long", "short"]), "start": start}
        trade |= {"tenor": draw.choice(["2Y", "42M", "7Y"]), "domestic_notional": 1e7} | terms | shape
        trade = {"counterparty": "Bank"} | trade
        if "domestic_fixed_rate" not in shape:
            trade |= {"domestic_index": draw.choice(indices), "domestic_spread_bp": draw.randint(-20, 120)}
        yield trade


def others(name, pair, currency, indices):
    """FX forwards, and swaps in one currency."""
    for tenor in ("4M", "9M"):
        yield {"id": f"{name} {tenor}", "kind": "fx_forward", "pair": pair, "tenor": tenor} | {
            "side": f"buy {pair[:3]}",
            "domestic_notional": 1e7,
            "forward_rate": round(markets.spot(pair[3:], pair[:3]) * 1.01, 4),
        }
    for place, index in enumerate(indices):
        yield {"id": f"{name} {index}", "kind": "irs", "currency": currency, "index": index} | {
            "side": ("pay fixed", "receive fixed")[place % 2],
            "notional": 1e7,
            "fixed_rate": round(markets.LEVEL[currency] + 0.004, 4),
            "start": TODAY - timedelta(100 * place - 2),
            "tenor": "6Y",
        }


def settings():
    """By name, a model, its quotes, its fixings and a book."""
    bbsw, past = ["BBSW3M", "BBSW6M", "AONIA"], screens.fixings(days=310, with_today=True)
    aud = [*swaps("aud", 24, bbsw), *others("aud", "AUDUSD", "AUD", bbsw)]
    yield "terms", markets.model(**VOLS), screens.aud_usd((5, 7, 10)), past, aud
    yield "dense", markets.model(**VOLS), screens.dense(TODAY), past, aud[:10]
    yield "options", markets.model(), [*screens.aud_usd((5, 10)), *OPTIONS], past, aud[:10]
    crosses = [*swaps("eur", 8, bbsw, pair="EURAUD"), *others("gbp", "GBPAUD", "GBP", ["SONIA"])]
    crosses += swaps("jpy", 1, bbsw, pair="AUDJPY")
    several = screens.aud_usd((5, 7, 10))
    for code in ("EUR", "GBP", "JPY"):
        pair = markets.usd_pair(code)
        several += [[*row, None, None] for row in markets.ois(code, (12, 60, 120))]
        several += [[*row, None, None] for row in markets.basis(code, months=(12, 60, 120))]
        several += [["fx_spot", pair, "SPOT", markets.spot(pair[3:], pair[:3]), None, None]]
    yield "pairs", markets.model(**VOLS), several, past, [*aud[:6], *crosses]
    for name, code, indices, rows in (
        ("euribor", "EUR", ["EURIBOR3M", "EURIBOR6M", "ESTR"], screens.eur()),
        ("bkbm", "NZD", ["BKBM3M", "NZIONA"], screens.nzd()),
    ):
        quotes = [screens.HEADER, *screens.swaps("ois", "USD", screens.in_years(1, 5, 10, 30)), *rows[:-1]]
        book = [*swaps(name, 8, indices), *others(name, code + "USD", code, indices)]
        yield name, markets.model(code, **VOLS), quotes, past, book
    book = [*swaps("cad", 8, ["CORRA"]), *others("cad", "USDCAD", "CAD", ["CORRA"])]
    past = markets.fixings("CAD", days=310, with_today=True)
    yield "cad", markets.model("CAD", **VOLS), markets.quotes("CAD"), past, book
    direct = [markets.QUOTE_HEADER, *markets.ois("EUR"), *markets.ois("GBP")]
    direct += [["basis", "EURGBP", f"{years}Y", 4 + years / 2] for years in (1, 3, 5, 10)]
    book = [*swaps("eurgbp", 8, ["SONIA"]), *others("eurgbp", "EURGBP", "EUR", ["ESTR"])]
    past = markets.fixings("GBP", "EUR", days=310, with_today=True)
    yield "eurgbp", markets.model("GBP", "EUR", **VOLS), direct, past, book


def calls(ranges):
    """A text that starts with @ names one of `ranges`, which are filled in on the way."""
    for name, model, quotes, past, trades in settings():
        held = next((key for key, rows in ranges.items() if rows is past), f"{name}_fixings")
        ranges |= {f"{name}_model": model, f"{name}_quotes": quotes, held: past}
        ranges |= {name: blotter(trades), f"{name}_few": blotter(trades[:6])}
        book, few, market = f"@{name}", f"@{name}_few", [f"@{name}_model", f"@{name}_quotes", f"@{held}"]
        for part in ("total", "interest", "principal", "annuity", "accrued"):
            yield "CCBS_PRICE", [book, *market, part]
        yield from ((each, [book, *market]) for each in ("CCBS_SPREAD", "CCBS_ORDERS", "CCBS_CHECK"))
        yield "CCBS_RISK", [book, *market, True]
        yield "CCBS_SOLVE", ["domestic_spread_bp", few, *market, 10_000]
        yield "CCBS_CURVE", [[[date(2027, 2, 2)], [date(2031, 7, 5)]], *market]
        yield "CCBS_SWAPTION", [few, *market]
        yield "CCBS_XVA", [few, *market, CREDIT, 200, 1]
        shifts = [["fx", "domestic_shift_bp", "basis_shift_bp"], [dict(model)["fx"] * 1.1, None, None]]
        yield "CCBS_SCENARIOS", [[*shifts, [None, 25, 5]], book, *market]
        later = block(dict(model), valuation=TODAY + timedelta(1), fx=dict(model)["fx"] * 1.004)
        yield "CCBS_EXPLAIN", [few, *market[:2], later, market[1], market[2]]
        for trade in (trades[2], trades[-1]):
            yield "CCBS_CASHFLOWS", [block(trade), *market]
            yield "CCBS_SCHEDULE", [block(trade), market[0]]
        one = [block(trades[0]), *market]
        yield "CCBS_HEDGE", one
        yield "CCBS_SIMULATE", [*one, "swap", 200, 1]
        if name != "bkbm":  # its steps are New Zealand's payment days, which have since been corrected
            yield "CCBS_BACKTEST", [*one, "quarterly", "period", 20]
        yield "CCBS_EXPOSURE", [*one, 40, 3, None, [[date(2027, 6, 1)], [date(2028, 2, 1)]]]
        yield "CCBS_RECONCILE", [12_345, *one]
    aud = ["@terms_model", "@terms_quotes", "@terms_fixings"]
    yield "FUT_PRICE", [[["IRH27"], ["YTH27"], ["XTH27"], ["SR3H27"], ["6AH27"]], *aud]
    yield "FUT_RATE", ["domestic", date(2027, 3, 1), date(2027, 6, 1), *aud]
    yield "FUT_FX", [date(2027, 6, 14), *aud]
    yield "CCBS_COMPOUND", ["AONIA", date(2026, 6, 1), date(2026, 9, 5), "@terms_fixings"]
    yield "CCBS_FIXINGS", [screens.fixings(days=6), None, None, None, True]
    yield from around_holidays(ranges)


def around_holidays(ranges):
    for domestic, foreign in (("AUD", "USD"), ("CAD", "USD"), ("JPY", "USD"), ("GBP", "EUR")):
        name, pair = f"{domestic}{foreign}_holiday", foreign + domestic
        short = [markets.QUOTE_HEADER]
        for code in dict.fromkeys((domestic, foreign, "USD")):
            short += markets.ois(code, (1, 12, 36))
            short += markets.basis(code, months=(12, 36)) if code != "USD" else []
        swap = {"id": "swap", "domestic_notional": 1e7, "tenor": "2Y", "spread_bp": 10}
        trades = [swap, swap | {"id": "mtm", "kind": "mtm"}, *others("forward", pair, domestic, [])]
        ranges |= {name: blotter(trades), f"{name}_quotes": short}
        for today in US_HOLIDAYS:
            model = markets.model(domestic, foreign, today)
            yield "CCBS_PRICE", [f"@{name}", model, f"@{name}_quotes"]
            yield "CCBS_CURVE", [[[today], [today + timedelta(400)]], model, f"@{name}_quotes"]
        yield "CCBS_CASHFLOWS", [f"@{name}", model, f"@{name}_quotes"]


def program():
    """Every name that the package exports, with what it gives."""
    fixings = {
        name: {row[0]: row[at] for row in screens.fixings()[1:]}
        for at, name in enumerate(screens.fixings()[0])
        if at
    }
    quotes = [tuple(row) for row in screens.aud_usd((5, 10))[1:]]
    market = Market(
        valuation=TODAY, domestic="AUD", foreign="USD", AUDUSD=0.66, quotes=quotes, fixings=fixings, **VOLS
    )
    bond = Leg("USD", 66e6, fixed_rate=0.0475, frequency="6M", day_count="30/360", roll="unadjusted")
    bills, day = Leg("AUD", 1e8, index="BBSW3M", spread_bp=120, payment_lag=0), date(2027, 9, 17)
    swap = Trade(pay=bills, receive=replace(bond, payment_lag=0), start=date(2026, 8, 20), tenor="4Y")
    sofr = Leg("USD", lookback=2, observation_shift=True, resets=True, stub="long_back")
    trades = [
        swap,
        replace(swap, amortisation={date(2028, 2, 20): 0.5}, exchanges="final", beta=0.3, collateral="AUD"),
        replace(swap, payments=[Payment("USD", 1e5, "end", "fee")], roll_day=17, calendars=["GBP"]),
        Trade(pay=sofr, receive=Leg("AUD", 1e8, lockout=2), end=date(2029, 5, 1), fx_reset_lag=3),
        Trade(pay=Leg("AUD", 1e8, fixed_rate=0.044), receive=Leg("AUD", index="BBSW6M"), tenor="5Y"),
        Trade(pay=Leg("AUD", 1e8), receive=Leg("USD"), quanto=True, tenor="2Y", lag_exchanges=True),
        Trade(payments=[Payment("USD", 6.6e6, day), Payment("AUD", -1e7, day)]),
    ]
    yield "price", [[ccbs_xl.price(swap, market), *ccbs_xl.price(trades, market)]]
    yield "cash_flows", [as_cells(each) for each in ccbs_xl.cash_flows(trades, market)]
    yield "risk", [as_cells(each) for each in ccbs_xl.risk(trades, market)]
    years = Market(fx=1.5, domestic_rate=0.04, foreign_rate=0.03, **VOLS)
    paper = Trade(pay=Leg("domestic", spread_bp=5), receive=Leg("foreign", 1e7), start=0, end=4)
    yield "in years", [[ccbs_xl.price(paper, years), len(years.warnings(paper))]]


def as_cells(record):
    cells = record if isinstance(record, tuple) else astuple(record)
    return [str(cell) if isinstance(cell, date) else cell for cell in cells]
