"""A book's value in many markets that differ only in their spots and parallel shifts.

The book is resolved once. From one market to another, the log of a claim changes by a function of each shift,
plus one that is linear in the log spots and the basis curves' pillars. Each part is measured in a few of the
markets and interpolated between them, to rounding. A case then costs one exponential for each claim.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.moved_spots import bases_at, basis_curves, spots_of
from ccbs_xl.flows.columns import OPENING, Flows
from ccbs_xl.flows.resolve import resolve_all
from ccbs_xl.market.curves import Pillars
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.parameters import SHIFTS, Model
from ccbs_xl.trades.book import Book

# A change in the log of a claim that is rounding; and one that is, if it has also stopped falling.
_ROUNDING, _NOISE = 1e-14, 1e-12
# Claims × cases at a time, so that they stay in the processor's cache.
_BLOCK = 65_536


class Scenarios:
    """The markets of `models`, which differ from the base's only in their spots and shifts."""

    def __init__(self, base: Calibration, models: Sequence[Model]) -> None:
        self._base, self._models, self._bases = base, models, bases_at(base, models)
        self._spots = np.log(np.array([*map(spots_of, models)]) / spots_of(base.linked.model))
        moves = (values - basis_curves(base)[name].values for name, values in self._bases.items())
        self._moves = np.hstack([self._spots, *moves])
        # By case, whether its quotes can be fitted.
        self.fitted = np.isfinite(self._moves.sum(axis=1))

    def market(self, case: int) -> FittedMarket:
        return self._moved(self._models[case], self._curves(case))

    def totals(self, book: Book) -> Floats:
        """[case, the book's interest and its principal]. It raises InputError if any trade fails."""
        totals, axes = np.zeros((len(self._models), 2)), self._axes()
        for flows, powers in self._flows(book):
            held, worth = _holdings(flows, powers)
            if not len(worth):
                continue
            logs = partial(_logs, flows, held)
            base = logs(self._base.market)
            parts = [part for axis in axes for part in axis.measure(logs, base)]
            if held.power.any():
                parts.append((self._log_spots(flows.market), held.power))
            shares = np.array([share for share, _ in parts]).reshape(len(parts), len(totals))
            changes = np.array([change for _, change in parts]).reshape(len(parts), len(worth))
            is_principal = held.place >= OPENING * flows.claims.rows
            _add(totals, shares.T, changes, np.column_stack([worth * ~is_principal, worth * is_principal]))
        totals[~self.fitted] = np.nan
        return totals

    def _curves(self, case: int) -> dict[str, Pillars]:
        curves = basis_curves(self._base)
        return {name: Pillars(curves[name].times, values[case]) for name, values in self._bases.items()}

    def _moved(self, model: Model, curves: Mapping[str, Pillars]) -> FittedMarket:
        linked = self._base.linked.copy(model)
        linked.curves |= curves
        return linked.market(linked.clock.currencies)

    def _axes(self) -> list["_Axis"]:
        own, models = self._base.linked.model, self._models

        def at_spots(case: int) -> FittedMarket:
            model = replace(own, fx=models[case].fx, other_spots=models[case].other_spots)
            return self._moved(model, self._curves(case))

        def shifted(name: str, case: int) -> FittedMarket:
            return self._moved(replace(own, **{name: getattr(models[case], name)}), {})

        axes = [_Axis(_linear(np.where(self.fitted[:, None], self._moves, 0.0)), at_spots, is_linear=True)]
        for name in SHIFTS:
            moves = np.array([getattr(model, name) for model in models]) - getattr(own, name)
            axes.append(_Axis(_polynomial(moves), partial(shifted, name), is_linear=False))
        return axes

    def _flows(self, book: Book) -> Iterator[tuple[Flows, Floats | None]]:
        """With the power of spot in each row's amounts, which shows when they are resolved at other spots."""
        batches = resolve_all(book, self._base.market, values_only=True)
        if not self._spots.any():
            yield from ((flows, None) for batch in batches for flows in batch)
            return
        twins = resolve_all(replace(book, problems=dict(book.problems)), self._elsewhere, values_only=True)
        for batch, others in zip(batches, twins, strict=True):
            for flows, other in zip(batch, others, strict=True):
                moved = np.log(other.market.spot / flows.market.spot)
                powers = np.log(_size(other) / _size(flows)) / moved
                yield flows, np.rint(np.nan_to_num(powers))

    @cached_property
    def _elsewhere(self) -> FittedMarket:
        """Each spot is moved by its own factor, so that no cross stays where it was."""
        own = self._base.linked.model
        others = tuple((name, rate * 2**0.5**at) for at, (name, rate) in enumerate(own.other_spots, 1))
        return self._moved(replace(own, fx=2 * own.fx, other_spots=others), {})

    def _log_spots(self, market: FittedMarket) -> Floats:
        """By case, the change in the log of that pair's spot."""
        columns = {name: at for at, (name, _) in enumerate(market.model.other_spots, 1)}
        steps = [step.sign * self._spots[:, columns.get(step.name, 0)] for step in market.route]
        return np.sum(steps, axis=0)


# A case to measure in, and the share that each case has of what the earlier ones leave unexplained there.
_Pivots = Iterator[tuple[int, Floats]]


def _linear(moves: Floats) -> _Pivots:
    """For a linear function of `moves[case, move]`: Gaussian elimination, by the largest that is left."""
    while np.abs(moves).max() > _ROUNDING / 10:
        case, move = divmod(int(np.abs(moves).argmax()), moves.shape[1])
        share = moves[:, move] / moves[case, move]
        moves = moves - np.outer(share, moves[case])
        yield case, share


def _polynomial(moves: Floats) -> _Pivots:
    """For a smooth function of one move: Newton's interpolation, at the cases in Leja's order."""
    product = moves
    while product.any():
        case = int(np.abs(product).argmax())
        share = product / product[case]
        product = share * (moves - moves[case])
        yield case, share


class _Axis:
    """One way in which the cases differ. `market` gives that of a case, moved in this way alone."""

    def __init__(self, pivots: _Pivots, market: Callable[[int], FittedMarket], *, is_linear: bool) -> None:
        self._pivots, self._market, self._is_linear = pivots, market, is_linear
        self._probes: list[tuple[int, Floats, FittedMarket]] = []

    def measure(self, logs: Callable[[FittedMarket], Floats], base: Floats) -> list[tuple[Floats, Floats]]:
        """Shares by case and changes by claim, whose products add up to `logs` less `base`.

        A shift needs one, and a few more where daily compounding or a stub is not linear in it.
        """
        parts: list[tuple[Floats, Floats]] = []
        before = np.inf
        for case, share, market in self._each_probe():
            change = logs(market) - base
            for earlier, explained in parts:
                change -= earlier[case] * explained
            size = np.abs(change).max()
            if not self._is_linear and (not size > _ROUNDING or before / 4 < size < _NOISE):
                break
            if size:
                parts.append((share, change))
            before = size
        return parts

    def _each_probe(self) -> Iterator[tuple[int, Floats, FittedMarket]]:
        for at in count():
            if at == len(self._probes):
                if (pivot := next(self._pivots, None)) is None:
                    return
                self._probes.append((*pivot, self._market(pivot[0])))
            yield self._probes[at]


class _Held(NamedTuple):
    """The claims that have any weight, each with the power of spot in that weight."""

    place: Ints  # in [claim, period], flattened
    power: Floats


def _size(flows: Flows) -> Floats:
    return np.abs(flows.notional) + np.abs(flows.lent) + np.abs(flows.returned)


def _holdings(flows: Flows, powers: Floats | None) -> tuple[_Held, Floats]:
    """With what each is worth in the base."""
    values, parts = flows.claims.values(flows.market), []
    if powers is None or not powers.any():
        weighted = {0.0: flows.weights()}
    else:
        weighted = {
            power: replace(flows, sign=flows.sign * (powers == power)).weights()
            for power in np.unique(powers)
        }
    for power, weights in weighted.items():
        # A claim that overflows spoils the result even with no weight, as it does in a price.
        worth = weights * values
        # Period by period, so that the two claims of a floating coupon cancel before their sums grow.
        period, claim = worth.T.nonzero()
        places = claim * flows.claims.rows + period
        parts.append((places, np.full(len(places), power), worth.take(places)))
    places, powers, worth = map(np.concatenate, zip(*parts, strict=True))
    return _Held(places, powers), worth


def _logs(flows: Flows, held: _Held, market: FittedMarket) -> Floats:
    return flows.claims.log_forwards(market.of(flows.market.pair)).take(held.place)


def _add(totals: Floats, shares: Floats, changes: Floats, worth: Floats) -> None:
    """Add exp(`shares[case, part]` @ `changes[part, claim]`) @ `worth[claim, column]` to `totals`."""
    step = max(_BLOCK // len(totals), 1)
    for top in range(0, len(worth), step):
        logs = shares @ changes[:, top : top + step]
        totals += np.exp(logs, out=logs) @ worth[top : top + step]
