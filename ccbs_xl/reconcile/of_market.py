"""Other readings of the market, and other ways to show one price."""

from collections.abc import Iterator

from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.market.conventions import market_pair
from ccbs_xl.market.parameters import VOLATILITIES
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.reconcile.readings import OtherReading
from ccbs_xl.reconcile.subject import Subject, currency_name


def market_readings(subject: Subject, calibration: Calibration) -> Iterator[OtherReading]:
    market, model = calibration.market, calibration.market.model
    yield OtherReading("no cross-currency basis", ("basis",), basis="none")
    # Against BBSW, a quote of zero still leaves a basis between the overnight rates.
    if any(quote.instrument.startswith("basis") and quote.on_term_rate for quote in calibration.quotes):
        yield OtherReading("basis swaps quoted at zero", ("basis",), basis="quoted at zero")
    if market.factors.random:
        words = "no convexity (zero volatilities)"
        yield OtherReading(words, ("convexity",), model=dict.fromkeys(VOLATILITIES, 0.0))
    if not model.dated:
        return
    clock = require_dates(subject.market.clock)
    words = f"{market_pair(*market.pair)} spot taken as the rate for value today"
    yield OtherReading(words, ("spot",), model={"fx_spot_lag": 0})
    calendar = clock.joint((subject.alone_in,) if subject.alone_in else ())
    for step, word in ((-1, "earlier"), (1, "later")):
        day = clock.when(calendar.advanced(step).item(clock.today))
        yield OtherReading(
            f"valued a business day {word}, on {day}", ("valuation",), model={"valuation": day}
        )


def ways_to_show(subject: Subject, calibration: Calibration) -> Iterator[OtherReading]:
    yield OtherReading("the opposite sign (the bank's side)", ("sign",), opposite=True)
    for currency in dict.fromkeys((subject.plan.pair[1], calibration.market.pair[1])):
        words = f"stated in {currency_name(currency)}"
        yield OtherReading(f"{words}, at spot", ("currency",), shown_in=currency)
        if subject.market.clock.dated:
            words += ", at the rate for value today"
            yield OtherReading(words, ("currency", "spot"), shown_in=currency, at_spot=False)
    yield OtherReading("without accrued interest", ("accrued",), clean=True)
    yield OtherReading("with the valuation day's payments", ("flows",), todays_flows=True)
