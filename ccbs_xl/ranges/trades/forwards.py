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
    if "forward_rate" in trades.values:
        _settle_rate(trades, model)
    if any(words.DEALT in name for flows in set(trades.values.get("side", ())) for _, name in flows or ()):
        rows = enumerate(zip(trades.values["side"], trades.column("kind"), strict=True))
        trades.values["side"] = [
            flows and _received(trades, at, flows, kind, model) for at, (flows, kind) in rows
        ]


def _received(trades: Entries, at: int, flows: words.Flows, kind: str | None, model: Model) -> words.Flows:
    settled = []
    for received, name in flows:
        leg = name.removeprefix(words.DEALT)
        if (
            not leg
            and kind == FORWARD
            and (pair := _quoted_pair(trades, at, model))
            and pair[:3] != model.foreign
        ):
            trades.fail(
                at, "side", f"for {pair}, buy or sell alone is unclear: say which, as in 'buy {pair[:3]}'"
            )
        elif leg and leg != name and kind != FORWARD:
            trades.fail(
                at, "side", f"a swap both buys and sells {leg}: say whose interest, as in 'receive {leg}'"
            )
        settled.append((received, leg or "foreign"))
    return tuple(settled)


def _quoted_pair(trades: Entries, at: int, model: Model) -> str | None:
    if not (model.domestic and model.foreign):
        return None
    stated = trades.values["pair"][at] if "pair" in trades.values else None
    return stated or market_pair(model.domestic, model.foreign)


def _settle_rate(trades: Entries, model: Model) -> None:
    rates = list(trades.column("fx_start"))
    for at, (rate, kind) in enumerate(
        zip(trades.values.pop("forward_rate"), trades.column("kind"), strict=True)
    ):
        if rate is None:
            continue
        pair = _quoted_pair(trades, at, model)
        if kind != FORWARD or rates[at] is not None:
            trades.fail(
                at, "forward_rate", "is for an fx_forward with no fx_start: a swap's rate is fx_start"
            )
        else:
            rates[at] = 1 / rate if pair and pair[:3] == model.domestic else rate
    trades.values["fx_start"] = rates


def _doubt_direction(trades: Entries, model: Model) -> None:
    """Near parity either way up is a possible rate, but a forward is seldom dealt far from spot."""
    for at, (kind, rate) in enumerate(zip(trades.values["kind"], trades.column("fx_start"), strict=True)):
        if (
            kind == FORWARD
            and rate
            and abs(math.log(rate / model.fx)) > max(0.03, 2 * abs(math.log(rate * model.fx)))
        ):
            unit = f"{model.domestic or 'domestic'} per {model.foreign or 'foreign'}"
            trades.warn(at, "fx_start", f"{rate:g} is read as {unit}: give a rate as quoted in forward_rate")
