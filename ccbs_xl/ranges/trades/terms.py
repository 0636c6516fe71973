"""A sheet's several ways of saying one thing, reduced to one, a column at a time."""

from typing import Any

from ccbs_xl.errors import BadValue, unexpected
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.trades.forwards import settle_dealing
from ccbs_xl.ranges.values import words
from ccbs_xl.ranges.values.kinds import Money, may_be_percent

_DOLLARS = ("USD", "AUD", "CAD", "NZD")
_EXCHANGES = {(True, True): "both", (True, False): "initial", (False, True): "final", (False, False): "none"}
# For both legs, and for each.
_BY_LEG = [
    (prefix, f"{prefix}spread_bp", f"{prefix}spread", f"{prefix}observation_shift")
    for prefix in ("", *(f"{leg}_" for leg in LEGS))
]


def settle_terms(trades: Entries, model: Model | None) -> None:
    """Leave everything but the times under its usual name, with currencies placed on the legs."""
    values = trades.values
    for prefix, in_bp, bare, shift in _BY_LEG:
        if in_bp in values and model and model.dated:
            _doubt_percentages(trades, in_bp)
        if bare in values:
            trades.merge(in_bp, bare)
        if shift in values:
            _settle_shift(trades, prefix)
    if "rate_cutoff" in values:
        trades.convert("rate_cutoff", lambda days: max(days - 1, 0))
        trades.merge("lockout", "rate_cutoff")
    if "currency" in values:
        _settle_currency(trades, model)
    if "receive" in values or "pay" in values:
        _gather_flows(trades)
    if trades.size > 1 and None in values.get("side", ()) and any(values["side"]):
        for at, side in enumerate(values["side"]):
            if side is None and at not in trades.problems:
                trades.warn(at, "side", "is blank, unlike other rows', and is taken as long")
    if "initial_exchange" in values or "final_exchange" in values:
        _settle_exchanges(trades)
    for name in ("notional", "domestic_notional"):
        if trades.holds(name, Money):
            for at, amount in enumerate(values[name]):
                if model and isinstance(amount, Money):
                    _check_currency(trades, at, name, amount.currency, model)
            values[name] = [None if amount is None else float(amount) for amount in values[name]]
    if model is None:
        # Only a schedule is asked for, and nothing says which leg a currency is.
        for name in ("side", "spread_leg", "reset_leg", "collateral", "fee_currency"):
            values.pop(name, None)
        return
    settle_dealing(trades, model)
    if trades.holds("fee", Money):
        _settle_fee_currency(trades, model)
    for name, place in _PLACED.items():
        if name in values:
            trades.convert(name, place, model)
    if "reset_leg" in values:
        for at, leg, kind in trades.each("reset_leg", "kind"):
            if leg and kind is None:
                trades.warn(at, "reset_leg", "has no effect unless kind is mtm")


def _doubt_percentages(trades: Entries, name: str) -> None:
    for at, spread in enumerate(trades.values[name]):
        if spread and -1 < spread < 1 and may_be_percent(spread):
            advice = f"for {spread:.6g}% type {100 * spread:.6g}, or confirm it as {spread:.6g}bp"
            trades.warn(at, name, f"{spread:.6g} is less than one basis point: {advice}")


def _settle_fee_currency(trades: Entries, model: Model) -> None:
    """A fee may be typed with its currency, as in USD 50,000."""
    currencies = list(trades.column("fee_currency"))
    codes = {"domestic": model.domestic, "foreign": model.foreign}
    for at, fee, stated in trades.each("fee", "fee_currency"):
        if not isinstance(fee, Money) or model.domestic is None:
            continue
        code = codes.get(stated or "domestic", stated)
        if stated is None and fee.currency != "$":
            currencies[at] = fee.currency
        elif fee.currency != code and not (fee.currency == "$" and code in _DOLLARS):
            trades.fail(at, "fee", f"found an amount of {fee.currency}, but fee_currency is {code}")
    trades.values["fee_currency"] = currencies


def _own_pair(pair: str, model: Model) -> str:
    if model.domestic is None:
        raise BadValue(f"found {pair}, but the model names no currencies: add domestic and foreign")
    if {pair[:3], pair[3:]} != {model.domestic, model.foreign}:
        raise unexpected(pair, f"the model's currencies, {model.domestic} and {model.foreign}")
    return pair


_PLACED: dict[str, Any] = {
    "side": words.side_of,
    "spread_leg": words.leg_of,
    "reset_leg": words.leg_of,
    "fee_currency": words.leg_of,
    "collateral": words.collateral_of,
    "pair": _own_pair,
}


def _settle_currency(trades: Entries, model: Model | None) -> None:
    codes = trades.values["currency"]
    for at, code, notional in trades.each("currency", "notional"):
        if model and code and len(code) == 3:
            _check_currency(trades, at, "domestic_notional" if notional is None else "notional", code, model)
    trades.values["currency"] = [code if code and len(code) == 6 else None for code in codes]
    trades.merge("pair", "currency")


def _check_currency(trades: Entries, at: int, name: str, code: str, model: Model) -> None:
    own, other = (model.foreign, model.domestic) if name == "notional" else (model.domestic, model.foreign)
    if own is None or code == own or (code == "$" and own in _DOLLARS):
        return
    advice = f"; {other} goes in {'domestic_notional' if name == 'notional' else 'notional'}"
    trades.fail(at, name, f"found an amount of {code}, expected {own}{advice}")


def _gather_flows(trades: Entries) -> None:
    trades.values["side"] = [
        (*(side or ()), *(flow for flow in ((True, received), (False, paid)) if flow[1])) or None
        for _, side, received, paid in trades.each("side", "receive", "pay")
    ]


def _settle_exchanges(trades: Entries) -> None:
    settled = []
    for at, stated, initial, final in trades.each("exchanges", "initial_exchange", "final_exchange"):
        made = _EXCHANGES[
            stated in (None, "both", "initial") if initial is None else initial,
            stated in (None, "both", "final") if final is None else final,
        ]
        if stated not in (None, made):
            trades.fail(
                at, "exchanges", f"found {stated}, but initial_exchange and final_exchange say {made}"
            )
        settled.append(made)
    trades.values["exchanges"] = settled


def _settle_shift(trades: Entries, prefix: str) -> None:
    """A count of days is a lookback that shifts. Beside a lookback, 1 is some hosts' TRUE."""
    name, days = f"{prefix}observation_shift", f"{prefix}lookback"
    shifts, lookbacks = trades.values[name], list(trades.column(days))
    # A leg's shift may go with the lookback of both legs, and a shift of both with either leg's.
    others = ["lookback"] if prefix else [f"{leg}_lookback" for leg in LEGS]
    for at, shift, lookback, *elsewhere in trades.each(name, days, *others):
        if not shift:
            continue
        if shift == "yes" or (shift == 1 and (lookback is not None or any(elsewhere))):
            if not (lookback or any(elsewhere)):
                trades.warn(at, name, "has no effect without lookback, the number of days")
        elif lookback and lookback != shift:
            trades.fail(at, name, f"found {shift} days, but {days} is {lookback}; expected yes or no")
        else:
            lookbacks[at] = shift
            if shift == 1:
                trades.warn(at, name, "1 is read as one day; if it means yes, give lookback too")
    trades.values[name] = [None if shift is None else bool(shift) for shift in shifts]
    trades.values[days] = lookbacks
