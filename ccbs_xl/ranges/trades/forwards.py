"""An FX forward as it is dealt: a currency bought, at a rate quoted the market's way round."""

import math

from ccbs_xl.market.conventions import market_pair
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.values import words

FORWARD = "fx_forward"


def settle_dealing(trades: Entries, model: Model) -> None:
    """Leave `side` in terms of what is received, and `forward_rate` as `fx_start`."""
    if FORWARD in trades.values.get("kind", ()):
        _doubt_direction(trades, model)
        _doubt_long(trades, model)
    if "forward_rate" in trades.values:
        _settle_rate(trades, model)
    if any(words.DEALT in name for flows in set(trades.values.get("side", ())) for _, name in flows or ()):
        rows = trades.each("side", "kind")
        trades.values["side"] = [
            flows and _received(trades, at, flows, kind, model) for at, flows, kind in rows
        ]


def _received(trades: Entries, at: int, flows: words.Flows, kind: str | None, model: Model) -> words.Flows:
    pair, settled = _quoted_pair(trades, at, model), []
    for received, name in flows:
        leg = name.removeprefix(words.DEALT)
        if not leg and kind == FORWARD and pair and pair[:3] != model.foreign:
            advice = f"say which, as in 'buy {pair[:3]}'"
            trades.fail(at, "side", f"for {pair}, buy or sell alone is unclear: {advice}")
        elif leg and leg != name and kind != FORWARD:
            advice = f"say whose interest, as in 'receive {leg}'"
            trades.fail(at, "side", f"a swap both buys and sells {leg}: {advice}")
        settled.append((received, leg or "foreign"))
    return tuple(settled)


def _quoted_pair(trades: Entries, at: int, model: Model) -> str | None:
    if not (model.domestic and model.foreign):
        return None
    stated = trades.values["pair"][at] if "pair" in trades.values else None
    return stated or market_pair(model.domestic, model.foreign)


def _settle_rate(trades: Entries, model: Model) -> None:
    rates, kinds = list(trades.column("fx_start")), list(trades.column("kind"))
    for at, rate in trades.take("forward_rate"):
        pair = _quoted_pair(trades, at, model)
        if kinds[at] != FORWARD or rates[at] is not None:
            trades.fail(
                at, "forward_rate", "is for an fx_forward with no fx_start: a swap's rate is fx_start"
            )
        else:
            rates[at] = 1 / rate if pair and pair[:3] == model.domestic else rate
    trades.values["fx_start"] = rates


def _doubt_direction(trades: Entries, model: Model) -> None:
    """Near parity either way up is a possible rate, but a forward is seldom dealt far from spot."""
    for at, kind, rate in trades.each("kind", "fx_start"):
        if kind != FORWARD or not rate:
            continue
        if abs(math.log(rate / model.fx)) > max(0.03, 2 * abs(math.log(rate * model.fx))):
            unit = f"{model.domestic or 'domestic'} per {model.foreign or 'foreign'}"
            trades.warn(at, "fx_start", f"{rate:g} is read as {unit}: give a rate as quoted in forward_rate")


def _doubt_long(trades: Entries, model: Model) -> None:
    """Warn where long may be misread: a desk that is long AUDUSD buys AUD, but we buy the foreign one."""
    for at, kind, side, stated, foreign in trades.each("kind", "side", "pair", "notional"):
        pair = _quoted_pair(trades, at, model)
        side = side or ((True, "foreign"),)
        is_bare = kind == FORWARD and [name for _, name in side] == ["foreign"]
        if is_bare and pair and pair[:3] == model.domestic and (stated or foreign is None):
            word, verbs = ("long", ("buy", "sell")) if side[0][0] else ("short", ("sell", "buy"))
            meaning = f"{word} {verbs[0]}s {pair[3:]} and {verbs[1]}s {pair[:3]}"
            advice = (
                f"type '{verbs[0]} {pair[:3]}' for the opposite, or '{verbs[0]} {pair[3:]}' to confirm it"
            )
            trades.warn(at, "side", f"{meaning}: {advice}")
