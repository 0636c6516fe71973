"""What a user should know about a market that is valid: doubts, and what was fitted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.calibration.bootstrap import Fit
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.pair_quotes import direction_of, value_days
from ccbs_xl.dates.business_days import ORIGIN, to_date
from ccbs_xl.errors import Note
from ccbs_xl.market.conventions import CURRENCIES, LEGS, pip
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.linked import FX_BASIS
from ccbs_xl.market.processes import overnight
from ccbs_xl.market.spots import spot_of
from ccbs_xl.market.timeline.dated import DatedClock

# Forward rates that step by more than this from one pillar to the next suggest a mistyped quote.
_ODD_RATE_STEP = 0.03
_ODD_BASIS_STEP = 0.02
# An exchange rate is doubted if it is further from spot than this, and this much more a root year.
_ODD_FX_GAP, _ODD_FX_DRIFT = 0.03, 0.2
# A cross's spot is doubted if it is this far from what the other spots make it.
_ODD_CROSS = 0.002
# Quotes of one tenor may end this many days apart, for their spot lags and holidays.
_SPOT_LAGS = 10


def review_market(calibration: Calibration, used: set[str]) -> Iterator[Note]:
    """`used` names the curves that some trade depends on."""
    market, clock = calibration.market, calibration.market.clock
    if isinstance(clock, DatedClock):
        starts = f", and a swap dealt today starts on {to_date(clock.start)}" * (clock.start != clock.spot)
        yield Note(
            "info", f"model: the spot date is {to_date(clock.spot)}{starts}; values are in {market.pair[0]}"
        )
        if market.quoted:
            yield from _curves(calibration, used)
            yield from _crosses(market)
        yield from _fixings_on_holidays(clock)
        yield from _stale_spot(market, clock)


def _curves(calibration: Calibration, used: set[str]) -> Iterator[Note]:
    market = calibration.market
    fitted = {name for fit in calibration.fits for name in fit.curves}
    for currency, leg in zip(market.pair, LEGS, strict=True):
        if currency not in fitted:
            yield Note("warning", f"quotes: none for {currency}, so its curve is from the model's {leg}_rate")
    if FX_BASIS in market.curves:
        basis = market.model.fx_basis
        yield Note(
            "warning", f"quotes: no basis or FX forwards for the pair, so fx_basis is {basis:g} throughout"
        )
    for quote, reason in calibration.passed_over.items():
        yield Note("info", f"quotes: {quote} {reason}, and is passed over")
    # A pair's basis rests on its currencies' curves.
    used = used | {code for fit in calibration.basis_fits if fit.name in used for code in fit.market.pair}
    for fit in calibration.fits:
        if used.isdisjoint(fit.curves):
            first = fit.by_pillar(next(iter(fit.curves)))[0]
            yield Note("info", f"quotes: no trade depends on those of {fit.name}, such as {first}")
        elif fit.name not in CURRENCIES:
            yield from _past_term_curves(fit, calibration)
        for quote, gap in fit.spare.items():
            unit = "pips" if quote.instrument.startswith("fx") else "bp"
            yield Note(
                "info",
                f"quotes: today {quote} follows from the others, to {gap:.2f} {unit}, and is passed over",
            )
        yield from _points_in_another_unit(fit)
        for name, curve in fit.curves.items():
            quotes, steps = fit.by_pillar(name), np.abs(np.diff(curve.forwards()))
            if len(steps) and steps.max() > (_ODD_RATE_STEP if fit.name in CURRENCIES else _ODD_BASIS_STEP):
                at = int(np.argmax(steps > steps.max() / 2))
                jump = f"jumps by {steps[at]:.2%} from {quotes[at]} to {quotes[at + 1]}"
                yield Note("warning", f"quotes: the forward rate {jump}: check both")
            yield Note("info", f"quotes: the {name} curve fits {len(quotes)} quotes, out to {quotes[-1]}")


def _past_term_curves(fit: Fit, calibration: Calibration) -> Iterator[Note]:
    """A basis on a term rate rests on that rate's curve, even for a trade that does not pay it."""
    for name, placed in (each for rates in calibration.rate_fits for each in rates.placed.items()):
        last = placed.days[-1]
        late = [
            (end, str(quote))
            for group in fit.instruments
            for quote, end in zip(group.quotes, group.days.ends.tolist(), strict=True)
            if name in quote.indices and end > last + _SPOT_LAGS
        ]
        if late:
            yield Note(
                "warning",
                f"quotes: {min(late)[1]} runs past the last quote of {name}, {to_date(last)}, so the basis "
                f"beyond that rests on forwards held flat: add irs or tenor_basis quotes on {name}",
            )


def _points_in_another_unit(fit: Fit) -> Iterator[Note]:
    """Points that are far from interest parity in pips, and near it in another unit."""
    market = fit.market
    for quote in (quote for group in fit.instruments for quote in group.quotes):
        if quote.instrument == "fx_points" and quote.quote:
            times, way = market.clock.time(np.array(value_days(market, quote))), direction_of(market, quote)
            carry = np.diff([market.integral(overnight(code), times) for code in market.pair]).ravel()
            unit, spot = pip(quote.currency), market.spot**way
            parity = spot * np.expm1(way * (carry[0] - carry[1])) / unit
            basis = abs(quote.quote - parity) * unit / spot / (times[1] - times[0])
            if abs(quote.quote / (spot + parity * unit) - 1) < _ODD_FX_GAP and abs(quote.quote - parity) > 1:
                yield Note(
                    "warning",
                    f"quotes: {quote} is read as {quote.quote:g} pips, but looks like the outright: "
                    "give its points, or make it an fx_forward",
                )
                return
            for multiple in (1 / unit, 100, 10, 0.1, 0.01) if basis > 0.004 else ():
                if abs(multiple * quote.quote - parity) < abs(parity) * (0.8 if multiple > 10 else 0.25):
                    yield Note(
                        "warning",
                        f"quotes: {quote} is read as {quote.quote:g} pips of {unit:g}, far from the "
                        f"{parity:.4g} that the two currencies' rates imply: "
                        f"did you mean {multiple * quote.quote:g}?",
                    )
                    return


def _crosses(market: FittedMarket) -> Iterator[Note]:
    spots = market.model.other_spots
    for name, rate in spots:
        others = replace(market.model, other_spots=tuple(each for each in spots if each[0] != name))
        implied = spot_of(others, (name[3:], name[:3]))
        if abs(rate / implied - 1) > _ODD_CROSS:
            yield Note(
                "warning", f"quotes: fx_spot {name} is {rate:g}, but the other spots make it {implied:.6g}"
            )
            return


def _fixings_on_holidays(clock: DatedClock) -> Iterator[Note]:
    for currency in clock.currencies:
        index = CURRENCIES[currency].index
        if index in clock.fixings:
            days = clock.fixings[index].days - ORIGIN
            recent = days[(days <= clock.today) & (days > max(clock.today - 400, 0))]
            closed = recent[~clock.calendar(currency, "fixing").is_open[recent]]
            if len(closed):
                yield Note(
                    "info",
                    f"fixings: {len(closed)} of {index} in the last year fall on days when it is not fixed, "
                    f"such as {to_date(closed[-1])}, and are ignored",
                )


def far_from_spot(market: FittedMarket, rates: Floats, days: Floats) -> Flags:
    allowed = _ODD_FX_GAP + _ODD_FX_DRIFT * np.sqrt(np.abs(market.clock.time(days)))
    return np.abs(np.log(rates / market.spot)) > allowed


def _stale_spot(market: FittedMarket, clock: DatedClock) -> Iterator[Note]:
    days = np.flatnonzero(~np.isnan(clock.fx))[-1:]
    if far_from_spot(market, clock.fx[days], days.astype(float)).any():
        gap = abs(market.spot / clock.fx[days[0]] - 1)
        yield Note(
            "warning", f"model: spot is {gap:.1%} from the FX fixing of {to_date(days[0])}: check both"
        )
