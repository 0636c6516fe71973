"""The model's Gaussian factors and their covariances, with time measured from the valuation.

A rate is a deterministic curve plus a zero-mean Ornstein-Uhlenbeck state x, and so is the basis. Its *factor*
is the integral of x; the exchange rate's factor is its own Brownian motion, σ_q Z3.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.arrays import Floats, Ints, ragged
from ccbs_xl.model.moments import BASIS, DAYS_A_YEAR, DOMESTIC, FOREIGN, FX, THIRD, UnitMoments, decay

__all__ = ["BASIS", "DAYS_A_YEAR", "DOMESTIC", "FACTORS", "FOREIGN", "FX", "THIRD", "Factors", "decay"]
FACTORS = BASIS + 1

_unit_moments = lru_cache(maxsize=4)(UnitMoments)


class Factors:
    """Speeds, volatilities and correlations of DOMESTIC, FOREIGN, FX and, so far as needed, THIRD and BASIS.

    Volatilities are constant in pieces: `vol[piece, factor]` holds from `starts[piece]` until the next,
    and the first start is 0. `daily` promises that every time is a whole number of days, so that moments can
    be looked up.
    """

    def __init__(
        self,
        reversion: Sequence[float],
        vol: Sequence[float] | Floats,
        correlation: Floats,
        *,
        daily: bool = False,
        starts: Sequence[float] | Floats = (0.0,),
    ) -> None:
        self._unit = _unit_moments(tuple(reversion))
        self.reversion, self.count, self.correlation = self._unit.reversion, len(reversion), correlation
        self.starts = np.array(starts, dtype=float)
        self.vol = np.array(vol, dtype=float).reshape(len(self.starts), self.count)
        self.covariance = self.vol[:, :, None] * self.vol[:, None] * correlation
        # The factors that have any volatility.
        self.moving: list[int] = np.flatnonzero(self.vol.any(axis=0)).tolist()
        self.random = bool(self.moving)
        self._daily = daily
        # Rows are in the order of the unit moments' table.
        self._moment_rows = tuple(range(2 * self.count**2))
        self._decay_rows = tuple(2 * self.count**2 + state for state in range(self.count))
        self._picked: dict[tuple[int, ...], Floats] = {}
        self._latest = b"", np.empty(0)

    def with_vol(self, vol: Floats, starts: Sequence[float] | Floats = (0.0,)) -> "Factors":
        return Factors(self.reversion.tolist(), vol, self.correlation, daily=self._daily, starts=starts)

    @cached_property
    def pieces(self) -> list["Factors"]:
        """For each piece, factors that have its volatilities for ever."""
        return [*map(self.with_vol, self.vol)] if len(self.starts) > 1 else [self]

    def piece_at(self, t: Floats) -> Ints:
        """The piece that holds just after each time."""
        return self.starts.searchsorted(t, "right") - 1

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        """Cov(factor i, factor j) and Cov(factor i, state j) at times `t`: each [i, j, *t.shape]."""
        both = self.rows(self._moment_rows, t).reshape(2, self.count, self.count, *t.shape)
        return both[0], both[1]

    def variance(self, factor: int, t: Floats) -> Floats:
        return self.rows((factor * (self.count + 1),), t)[0]

    def decays(self, t: Floats) -> Floats:
        """B(t) of each state, [state, *t.shape]; the exchange rate has none."""
        if self._daily:
            return self.rows(self._decay_rows, t)
        return self._unit.decays(t.ravel()).reshape(self.count, *t.shape)

    def transition(self, t: Floats) -> Floats:
        """What takes the factors and states on by `t` with no more shocks: [time, 2 × count, 2 × count]."""
        return self._unit.transition(t)

    def joint_covariance(self, t: Floats, since: Floats | None = None) -> Floats:
        """Of the factors followed by the states, from the shocks between `since`, by default 0, and `t`.

        It is [time, 2 × count, 2 × count].
        """
        if len(self.starts) == 1:
            return self._unit.joint(t if since is None else t - since) * self._joint_scale
        which, piece, unit = self.by_piece(0 * t if since is None else since, t)
        joint = np.zeros((len(t), *unit.shape[1:]))
        np.add.at(joint, which, unit * self._joint_scale[piece])
        return joint

    def by_piece(self, since: Floats, t: Floats) -> tuple[Ints, Ints, Floats]:
        """Spans cut into pieces: each part's span, its piece, and its joint covariance for unit shocks."""
        first = self.piece_at(since)
        which, piece = ragged(np.maximum(self.starts.searchsorted(t) - first, 1))
        piece += first[which]
        low = np.maximum(self.starts[piece], since[which])
        high = np.minimum(np.append(self.starts[1:], np.inf)[piece], t[which])
        transition = self.transition(t[which] - high)
        return which, piece, transition @ self._unit.joint(high - low) @ transition.swapaxes(1, 2)

    def vol_slopes(self, t: Floats, amounts: Floats, owner: Ints, owners: int) -> Floats:
        """Turn derivatives to the two `moments` at times `t`, [2, i, j, time], into ones to `vol`.

        They are added up as [owner, piece, factor].
        """
        n, amounts = self.count, amounts.reshape(2 * self.count**2, len(t))
        rows = np.flatnonzero(amounts.any(axis=1))
        keys, gather = self.keys(t), 1.0 * (owner == np.arange(owners)[:, None])
        # The shocks of a piece are those since its start, less those since the next one's.
        since, amounts = np.zeros((len(self.starts) + 1, owners, 2 * n * n)), amounts[rows]
        for total, start in zip(since, self.keys(self.starts), strict=False):
            total[:, rows] = gather @ (amounts * self._unit_rows(rows, np.maximum(keys - start, 0))).T
        slopes = (since[:-1] - since[1:]).reshape(-1, owners, 2, n, n).sum(axis=2)
        return np.einsum("poij,ij,pj->opi", slopes + slopes.swapaxes(2, 3), self.correlation, self.vol)

    def rows(self, wanted: tuple[int, ...], t: Floats) -> Floats:
        """Some of `moments` flattened and then of `decays`, by their places: [row, *t.shape]."""
        return self.rows_at(wanted, self.keys(t))

    def keys(self, t: Floats) -> NDArray[Any]:
        """Times as `rows_at` takes them: in days, if they are whole ones. Their differences serve too."""
        return (t * DAYS_A_YEAR + 0.5).astype(np.intp) if self._daily else t

    def rows_at(self, wanted: tuple[int, ...], keys: NDArray[Any]) -> Floats:
        if self._daily:
            try:
                return self._picked[wanted].take(keys, axis=1)
            except (KeyError, IndexError):
                days = np.arange(keys.max(initial=0) + 2 * 366)
                picked = self._picked[wanted] = self._tabulate(np.array(wanted, dtype=np.int64), days)
                return picked.take(keys, axis=1)
        if wanted and wanted[0] >= self._decay_rows[0]:
            return self.decays(keys)[[row - self._decay_rows[0] for row in wanted]]
        # Each curve, and then the kernel, asks for the same times in turn.
        latest, table = self._latest
        if latest != keys.tobytes():
            every = np.arange(self._decay_rows[-1] + 1)
            latest, table = self._latest = keys.tobytes(), self._tabulate(every, keys.ravel())
        return table.take(wanted, axis=0).reshape(len(wanted), *keys.shape)

    def _unit_rows(self, rows: Ints, keys: NDArray[Any]) -> Floats:
        if self._daily:
            return self._unit.by_day(keys.max(initial=0))[rows].take(keys, axis=1)
        return self._unit.table(keys)[rows]

    def _tabulate(self, rows: Ints, keys: NDArray[Any]) -> Floats:
        """[row, key]. A moment is what its piece's shocks add to that at the piece's start, carried on."""
        n, of_moments = self.count, rows < self._decay_rows[0]
        table = self._unit_rows(rows, keys)
        if len(self.starts) == 1 or not of_moments.any():
            table *= self._row_scale[0, rows, None]
            return table
        starts, rows = self.keys(self.starts), rows[of_moments]
        pieces, moments = starts.searchsorted(keys, "right") - 1, np.empty((len(rows), len(keys)))
        is_cross, i, j = np.unravel_index(rows, (2, n, n))
        cross = is_cross > 0
        for piece, before in enumerate(self._at_starts):
            (at,) = (pieces == piece).nonzero()
            unit = self._unit_rows(np.append(rows, self._decay_rows), keys[at] - starts[piece])
            b = unit[-n:]
            with_state = before[i, n + j, None] + b[i] * before[n + i, n + j, None]
            carried = before[i, j, None] + b[i] * before[n + i, j, None] + b[j] * with_state
            carried[cross] = ((1 - self.reversion[:, None] * b)[j] * with_state)[cross]
            moments[:, at] = carried + unit[:-n] * self._row_scale[piece, rows, None]
        table[of_moments] = moments
        return table

    @cached_property
    def _at_starts(self) -> Floats:
        return self.joint_covariance(self.starts)

    @cached_property
    def _joint_scale(self) -> Floats:
        return np.tile(self.covariance, (1, 2, 2))

    @cached_property
    def _row_scale(self) -> Floats:
        """[piece, row]"""
        flat = self.covariance.reshape(len(self.starts), -1)
        return np.hstack([flat, flat, np.ones(self.vol.shape)])
