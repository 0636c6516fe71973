"""The rows of CCBS_SCENARIOS. Cases share whatever they leave alone: the trades, their flows and the fit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ccbs_xl.api.market import MarketInputs
from ccbs_xl.calibration.calibrate import Calibration, as_fitted, calibrate, under
from ccbs_xl.calibration.moved_spots import spots_of
from ccbs_xl.errors import InputError, require_finite
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.parameters import Model
from ccbs_xl.pricing.price import fair_spreads, value_book
from ccbs_xl.pricing.scenarios import Scenarios
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.scenarios.cases import Cases, Quotes
from ccbs_xl.trades.book import Book

# Fewer cases than this are quicker one by one.
_MANY = 6
_FITS_KEPT = 16

Result = list[Cell] | InputError


class _Case(NamedTuple):
    place: int
    model: Model
    quotes: Quotes


def price_cases(cases: Cases, base: MarketInputs | None) -> list[Result]:
    """Each case's interest, principal, total and spread, or its error."""
    pricer, results = _Pricer(base), dict[int, Result]()
    for places in cases.alike():
        book, run = None, list[_Case]()
        for place in places:
            case = cases.case(place)
            if isinstance(case, InputError):
                results[place] = case
                continue
            trades, model, quotes = case
            if book and trades.book is not book:
                results.update(pricer.results(book, run))
                run = []
            book = trades.book
            run.append(_Case(place, model, quotes))
        if book:
            results.update(pricer.results(book, run))
    return [results[place] for place in range(len(cases))]


class _Pricer:
    def __init__(self, base: MarketInputs | None) -> None:
        self._base = base
        self._fits: dict[tuple[Model, tuple[float, ...]], Calibration] = {}

    def results(self, book: Book, cases: list[_Case]) -> Iterator[tuple[int, Result]]:
        """For cases that differ only in spots and shifts. The first that can be fitted is their base."""
        for at, case in enumerate(cases):
            try:
                base = self._calibration(case)
            except InputError as error:
                yield case.place, _kept(error)
            else:
                yield from self._from(base, book, cases[at:])
                return

    def _calibration(self, case: _Case) -> Calibration:
        _, model, quotes = case
        if self._base and self._base.model.dated != model.dated:
            raise InputError("cases: the valuation cannot change between a date and a time in years")
        key = (
            as_fitted(model, quotes),
            (*spots_of(model), *(each.quote for each in quotes if each.is_outright)),
        )
        if key in self._fits:
            return under(self._fits[key], model)
        if len(self._fits) == _FITS_KEPT:
            self._fits.popitem()
        self._fits[key] = calibrate(model, quotes, self._base.fixings if self._base else None)
        return self._fits[key]

    def _from(self, base: Calibration, book: Book, cases: list[_Case]) -> Iterator[tuple[int, Result]]:
        if len(cases) == 1:
            yield cases[0].place, _summary(book, base.market)
            return
        scenarios = Scenarios(base, [case.model for case in cases])
        together: list[Result] = []
        if book.size > 1 and len(cases) >= _MANY:
            try:
                totals = scenarios.totals(_own(book)).tolist()
                together = [
                    [interest, principal, interest + principal, None] for interest, principal in totals
                ]
            except InputError as error:
                together = [_kept(error)] * len(cases)
        for at, case in enumerate(cases):
            if not scenarios.fitted[at]:
                # The whole fit says what is wrong.
                yield from self.results(book, [case])
            elif together and _is_settled(together[at]):
                yield case.place, together[at]
            else:
                yield case.place, _summary(book, scenarios.market(at))


def _is_settled(result: Result) -> bool:
    """An overflow may be the base's alone."""
    with suppress(InputError):
        return bool(isinstance(result, InputError) or require_finite([result]))
    return False


def _own(book: Book) -> Book:
    """What fails in one market need not in another."""
    return replace(book, problems=dict(book.problems))


def _summary(book: Book, market: FittedMarket) -> Result:
    try:
        values = value_book(book := _own(book), market)
        book.require_sound()
        has_spread = book.size == 1 and values.annuity[0] != 0
        row: list[Cell] = [float(part.sum()) for part in (values.interest, values.principal, values.total)]
        row.append(fair_spreads(book, market, values).item() if has_spread else None)
        return require_finite([row])[0]
    except InputError as error:
        return _kept(error)


def _kept(error: InputError) -> InputError:
    """Without the traceback, which would hold on to the case's book."""
    return InputError(*error.problems)
