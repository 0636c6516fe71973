"""The first day's quotes, restated for a later day, another spot, or fewer curves."""

import math
from collections.abc import Container, Iterator, Sequence
from datetime import date

from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.pair_quotes import pair_instruments
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.indices import CURRENCY_OF, TERM_INDICES, swap_convention
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.processes import overnight, rate_of
from ccbs_xl.market.quotes import OPTIONS, Quote
from ccbs_xl.market.spots import spot_of
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.market.timeline.dated import DatedClock, require_dates


def on_a_later_day(quotes: Sequence[Quote], market: FittedMarket, later: Clock) -> Iterator[Quote]:
    """Those that have not ended. A discount factor to a date keeps its forward rates, and so grows."""
    for quote in quotes:
        if _has_ended(quote, require_dates(later)):
            continue
        if quote.instrument == "discount" and isinstance(quote.tenor, date):
            grown = market.integral(rate_of(quote.indices[0]), market.clock.time([later.today])).item()
            grown -= _shift(market.model, quote.currency) * market.clock.time([later.today]).item()
            yield quote._replace(quote=quote.quote * math.exp(grown))
        else:
            yield quote


def _shift(model: Model, currency: str) -> float:
    """What the model adds to the quoted curves."""
    shifts = {model.domestic: model.domestic_shift_bp, model.foreign: model.foreign_shift_bp}
    return shifts.get(currency, 0.0) / 1e4


def _has_ended(quote: Quote, clock: DatedClock) -> bool:
    """A fit passes over expired futures and options, and swaps between two dates, by itself."""
    if quote.instrument in OPTIONS:
        return False
    is_swap = quote.instrument in ("ois", "irs", "tenor_basis")
    if isinstance(quote.start, date) and not is_swap and to_day(quote.start) < clock.today:
        return True
    if not isinstance(quote.tenor, date) or isinstance(quote.start, date):
        return False
    first = clock.today
    if len(quote.currency) == 6:
        own = clock.of(quote.pair)
        first = own.start if quote.instrument.startswith("basis") else own.spot
    elif is_swap or quote.instrument == "deposit":
        first = clock.spot_in(
            quote.currency, max(swap_convention(name, 0).spot_lag for name in quote.indices)
        )
    return to_day(quote.tenor) <= first


def at_another_spot(quotes: Sequence[Quote], before: Model, after: Model) -> Iterator[Quote]:
    """Outright forwards and FX futures move in proportion, or their points would seem to have moved."""
    for quote in quotes:
        if not (quote.is_outright or quote.instrument == "fx_spot"):
            yield quote
            continue
        pair = quote.priced_as[3:], quote.priced_as[:3]
        old, new = spot_of(before, pair), spot_of(after, pair)
        if math.isnan(new / old):
            yield quote
        else:
            yield quote._replace(quote=new if quote.instrument == "fx_spot" else quote.quote * (new / old))


def needs_other_than(quote: Quote, indices: Container[str]) -> bool:
    """Whether it is a cross-currency basis or a swaption on a term rate that is not among `indices`."""
    terms = (name for name in quote.indices if name in TERM_INDICES)
    return quote.instrument.startswith(("basis", "swaption")) and any(name not in indices for name in terms)


def on_overnight_rates(quote: Quote, calibration: Calibration) -> Quote:
    """The same basis swap between overnight rates, at its fair spread; or the same swaption."""
    plain = quote._replace(indices=tuple(overnight(CURRENCY_OF[name]).name for name in quote.indices))
    if quote.instrument == "swaption":
        return plain
    pair = quote.pair
    market = calibration.market if set(pair) == set(calibration.market.pair) else calibration.market.of(pair)
    (swap,) = pair_instruments(market, [plain], calibration.linked.links[pair[0]][0])
    misfit = sum(each.values(market).item() for each in swap.misfits)
    return plain._replace(quote=quote.quote - misfit / swap.slope.values(market).item())
