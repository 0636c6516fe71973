"""Generated trades, valued by a bank that hides one or two readings."""

import random
from datetime import date, timedelta

import pytest

from tests.reconcile import bank
from tests.reconcile.bank import FLAT, TODAY, Sheet, modelled, shown, traded

KINDS = ("basis", "bbsw", "bond", "fixed", "irs", "forward")
# Some have a payment on the valuation day, or a fixing.
STARTS = [date(2026, *day) for day in ((3, 11), (6, 15), (9, 11), (9, 17), (4, 22), (8, 5), (11, 30))]


def generated(rng, quoted):
    kind = rng.choice([each for each in KINDS if quoted or each not in ("bbsw", "bond")])
    notional, start = (
        rng.randrange(10, 200) * 1e6,
        rng.choice([*STARTS, date(2026, 12, 17), date(2027, 3, 3)]),
    )
    if kind == "forward":
        end, rate = TODAY + timedelta(rng.randrange(20, 900)), rng.uniform(0.62, 0.7)
        return {"kind": "fx_forward", "notional": notional, "forward_rate": rate, "end": end}
    trade = {"notional": notional, "start": start, "tenor": rng.choice(["1Y", "2Y", "3Y", "5Y"])}
    if kind == "irs":
        index = rng.choice(["BBSW3M", "BBSW6M", "AONIA"]) if quoted else "AONIA"
        trade |= {"kind": "irs", "currency": "AUD", "index": index, "fixed_rate": rng.uniform(0.03, 0.05)}
        return trade | {"side": rng.choice(["pay fixed", "receive fixed"])}
    trade |= {
        "domestic_notional": round(notional / rng.uniform(0.63, 0.69)),
        "spread_bp": rng.uniform(5, 120),
    }
    trade |= {"side": rng.choice(["long", "short"]), "kind": rng.choice(["constant", "mtm"])}
    if kind in ("bbsw", "bond"):
        trade["domestic_index"] = rng.choice(["BBSW3M", "BBSW6M"])
    if kind in ("bond", "fixed"):
        trade |= {"foreign_fixed_rate": rng.uniform(0.03, 0.06), "foreign_frequency": "6M"}
        trade["foreign_day_count"] = "30/360"
    if kind == "fixed":
        trade["domestic_fixed_rate"] = rng.uniform(0.03, 0.06)
    return trade


def possible(trade, quoted):
    """By topic, each reading with words that its explanation must have."""
    is_irs = trade["kind"] == "irs"
    other = "USD" if is_irs or not quoted else "AUD"
    topics = [
        [("day later", bank.a_day_later), ("day earlier", bank.a_day_earlier)],
        [("opposite sign", shown(sign=-1))],
        [("in usd, at spot", shown(in_usd="spot"))],
        [("without accrued", shown(clean=True))],
        [("day's payments", shown(with_flows=True))],
        [(f"collateral in {other.lower()}", traded(collateral=other))],
        [("no cross-currency basis", bank.no_basis)],
        [("no convexity", bank.no_convexity)],
        [("spot taken as", modelled(fx_spot_lag=0))],
    ]
    if trade["kind"] == "fx_forward":
        return topics
    prefix = "" if is_irs else "domestic_"
    topics += [
        [("no payment lag", traded(payment_lag=0)), ("payment lag of 1", traded(payment_lag=1))],
        [("lookback of 5", traded(lookback=5)), ("shift", traded(lookback=2, observation_shift=True))],
        [("act/360 in place of act/365f", traded(**{f"{prefix}day_count": "ACT/360"}))],
    ]
    if quoted and "domestic_fixed_rate" not in trade:
        indices = ("AONIA", "BBSW3M", "BBSW6M")
        topics.append([(f"{each.lower()} in place", traded(**{f"{prefix}index": each})) for each in indices])
    if not is_irs:
        topics.append([("resets each", traded(kind="mtm")), ("do not reset", traded(kind="constant"))])
        topics.append([("act/365f in place", traded(foreign_day_count="ACT/365F"))])
    return topics


def valued(sheet, readings):
    for _, read in readings:
        sheet = read(sheet)
    return sheet.value()


def hidden(rng, sheet, count):
    """Readings that each move the value by over a few cents, since no other could be found."""
    topics, entered = possible(sheet.trade, bool(sheet.quotes)), sheet.value()
    while True:
        readings = [rng.choice(topics[at]) for at in sorted(rng.sample(range(len(topics)), count))]
        value = valued(sheet, readings)
        parts = [entered, *(valued(sheet, part) for part in (readings[:-1], readings[1:]) if part)]
        if all(abs(value - part) > 0.05 for part in parts):
            return [words for words, _ in readings], round(value, 2)


def misses(seed, cases):
    rng, missed = random.Random(seed), []
    for case in range(cases):
        quoted = case < 0.75 * cases
        trade = generated(rng, quoted)
        sheet = Sheet(trade) if quoted else Sheet(trade, FLAT, None)
        truth, value = hidden(rng, sheet, 1 + case % 2)
        rows = sheet.reconcile(value)
        rounding = 0.5 if value.is_integer() else 0.005
        level = [row for row in rows if abs(row[2]) <= abs(rows[0][2]) + rounding]
        if not any(
            all(each in words.lower() for each in truth) and abs(gap) < 0.01 for words, _, gap in level
        ):
            missed.append((trade, truth, rows[0]))
    return missed


@pytest.mark.long
def test_the_true_readings_come_first_at_least_95_times_in_100():
    missed = misses(seed=1, cases=100)
    assert len(missed) <= 5, missed
