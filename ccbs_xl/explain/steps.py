"""The markets that lead from one day's to another's, each with one more kind of input moved."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

from ccbs_xl.calibration.bootstrap import Disagreement
from ccbs_xl.calibration.calibrate import Calibration, calibrate
from ccbs_xl.explain.expected import expected_fixings
from ccbs_xl.explain.screens import at_another_spot, needs_other_than, on_a_later_day, on_overnight_rates
from ccbs_xl.market.fixings import Fixings
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import OPTIONS, SPREADS, Quote

CAUSES = ("carry", "fixings", "spot", "domestic_rates", "foreign_rates", "basis", "volatility")
_CALENDAR = ("valuation", "spot_lag", "fx_spot_lag", "holidays", "domestic_holidays", "foreign_holidays")
_VOLATILITY = [
    each.name
    for each in fields(Model)
    if each.name.endswith(("_vol", "_reversion")) or each.name.startswith("corr_")
]


@dataclass(frozen=True, eq=False)
class Inputs:
    """Of a market. Whether it is `quoted` decides the default collateral, which moves with the basis."""

    model: Model
    quotes: tuple[Quote, ...]
    fixings: Fixings | None
    quoted: bool
    made_up: bool = False

    @cached_property
    def calibration(self) -> Calibration:
        try:
            return calibrate(self.model, self.quotes, self.fixings, quoted=self.quoted)
        except Disagreement as error:
            if not self.made_up:
                raise
            # An old screen's tenor has rolled onto one of its fixed dates, which no user could mend.
            kept = tuple(quote for quote in self.quotes if quote not in error.quotes)
            return replace(self, quotes=kept).calibration

    def is_like(self, other: "Inputs") -> bool:
        return (
            (self.model, self.quoted) == (other.model, other.quoted)
            and self.fixings is other.fixings
            and set(self.quotes) == set(other.quotes)
        )


def steps(first: Inputs, last: Inputs) -> Iterator[Inputs]:
    """One for each of `CAUSES`."""
    market, later = first.calibration.market, last.calibration.market
    now = replace(first, model=_taking(first.model, last.model, _CALENDAR), made_up=True)
    if later.clock.today > market.clock.today:
        quotes = tuple(on_a_later_day(first.quotes, market, later.clock))
        now = replace(now, quotes=quotes, fixings=expected_fixings(market, last.fixings, later.clock.today))
    yield now
    yield (now := replace(now, fixings=last.fixings))
    quotes = tuple(at_another_spot(now.quotes, market.model, later.model))
    yield (now := replace(now, model=_taking(now.model, last.model, ("fx", "fx_inverted")), quotes=quotes))
    yield (now := _with_rates(now, last, "domestic", {market.pair[0]}))
    # A currency that has left the screen keeps its curve for as long as its pair's quotes stay.
    others = {market.pair[1], *(quote.currency for quote in last.quotes if _is_rate(quote))} - {
        market.pair[0]
    }
    now = _with_rates(now, last, "foreign", others)
    if last.model.collateral_rate is not None:
        now = replace(now, model=_taking(now.model, last.model, ("collateral_rate", "collateral_mean")))
    yield now
    quotes = (
        *(quote for quote in last.quotes if quote.instrument not in OPTIONS),
        *(quote for quote in now.quotes if quote.instrument in OPTIONS),
    )
    yield replace(last, model=_taking(last.model, now.model, _VOLATILITY), quotes=quotes, made_up=True)
    yield last


def _taking(model: Model, other: Model, names: Iterable[str]) -> Model:
    return replace(model, **{name: getattr(other, name) for name in names})


def _is_rate(quote: Quote) -> bool:
    return len(quote.currency) == 3 and quote.instrument not in (*SPREADS, *OPTIONS)


def _with_rates(now: Inputs, last: Inputs, leg: str, currencies: set[str]) -> Inputs:
    def moves(quote: Quote) -> bool:
        return _is_rate(quote) and quote.currency in currencies

    quotes = [*(quote for quote in now.quotes if not moves(quote)), *filter(moves, last.quotes)]
    curves = {name for quote in filter(_is_rate, quotes) for name in quote.indices}
    quotes = [
        on_overnight_rates(each, now.calibration) if needs_other_than(each, curves) else each
        for each in quotes
    ]
    model = _taking(now.model, last.model, (f"{leg}_rate", f"{leg}_mean", f"{leg}_shift_bp"))
    return replace(now, model=model, quotes=tuple(quotes))
