"""Condensed books valued along paths, which are streamed: of their history only what is needed is kept."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ccbs_xl.arrays import Floats, Ints, ragged
from ccbs_xl.errors import InputError
from ccbs_xl.limits import MAX_PATH_HISTORY
from ccbs_xl.model.paths import Simulator
from ccbs_xl.simulation.exposure.condensing import Condensed, Pool
from ccbs_xl.simulation.exposure.pasts import NO_PAST

# Antithetic pairs are valued this many at a time.
_PAIRS = 1024


def past_times(book: Condensed) -> Floats:
    return book.pasts.loads().time


def revalue(
    books: Sequence[Condensed], grid: Floats, paths: int, seed: int
) -> Iterator[tuple[int, int, Floats, Floats]]:
    """In order of time: a book's number, a date's, the value [view, path], and the factors and states.

    The `grid` must have every book's times and `past_times`. The second half of the paths mirror the first.
    """
    factors, pairs = books[0].factors, (paths + 1) // 2
    readers, due = [_Reader(book, grid) for book in books], defaultdict(list)
    needed_until = np.full(len(grid), -1)
    for number, reader in enumerate(readers):
        reader.note_needs(needed_until)
        for date, step in enumerate(reader.steps.tolist()):
            due[step].append((number, date))
    slots = _slots(needed_until)
    held = max(slots.max() + 1, 1)
    if held * 2 * pairs > MAX_PATH_HISTORY:
        raise InputError(
            f"paths: {paths:,} paths × {held:,} days on which running periods began is past the limit of "
            f"{MAX_PATH_HISTORY:,}: use at most {MAX_PATH_HISTORY // held // 2 * 2:,} paths"
        )
    blocks = [slice(first, min(first + _PAIRS, pairs)) for first in range(0, pairs, _PAIRS)]
    histories = [np.empty((held, factors.count, block.stop - block.start)) for block in blocks]

    stream = Simulator(factors, grid, seed).stream(2 * pairs)
    for step, slot, state in zip(range(max(due) + 1), slots.tolist(), stream, strict=False):
        if slot >= 0:
            for block, history in zip(blocks, histories, strict=True):
                history[slot] = state[: factors.count, block]
        for number, date in due.get(step, ()):
            book, halves = books[number], state.reshape(-1, 2, pairs)
            values = np.zeros((book.views, 2, pairs))
            for pool in book.pools[date].values():
                readers[number].add(values, date, pool, halves, slots, blocks, histories)
            yield number, date, values.reshape(book.views, -1), state


def _slots(needed_until: Ints) -> Ints:
    """Where in the history each step is kept, or −1. A slot is used again once its step is not needed."""
    slots, freed = np.full(len(needed_until), -1), defaultdict(list)
    free: list[int] = []
    count = 0
    for step, until in enumerate(needed_until.tolist()):
        if until >= 0:
            slots[step] = slot = free.pop() if free else count
            count += slot == count
            freed[until].append(slot)
        free += freed.pop(step, ())
    return slots


class _Reader:
    """A book's dates and pasts as steps of the grid."""

    def __init__(self, book: Condensed, grid: Floats) -> None:
        self._book, self.steps, self._loads = book, grid.searchsorted(book.times), book.pasts.loads()
        self._load_steps = grid.searchsorted(self._loads.time)
        self._tops = self._loads.past.searchsorted(np.arange(len(book.pasts.complete) + 1))

    def note_needs(self, needed_until: Ints) -> None:
        last = np.full(len(self._tops), -1)
        for step, pools in zip(self.steps, self._book.pools, strict=True):
            for pool in pools.values():
                last[pool.pasts] = step
        np.maximum.at(needed_until, self._load_steps, last[self._loads.past])

    def add(
        self,
        values: Floats,
        date: int,
        pool: Pool,
        state: Floats,
        slots: Ints,
        blocks: list[slice],
        histories: list[Floats],
    ) -> None:
        """Add a pool to `values[view, mirror, pair]`, given `state[factors then states, mirror, pair]`."""
        level, loads = self._book.exponents(date, pool)
        weights = (pool.weights * np.exp(level)).swapaxes(1, 2)
        past = None if pool.pasts[0] == NO_PAST else self._matrix(pool.pasts, slots, histories[0])
        for block, history in zip(blocks, histories, strict=True):
            nodes = np.exp(loads @ state[:, 0, block])
            if past is None:
                values[:, 0, block] += weights[..., 0] @ nodes
                values[:, 1, block] += weights[..., 0] @ (1 / nodes)
            else:
                pasts = past @ history.reshape(past.shape[1], -1)
                values[:, 0, block] += (weights @ np.exp(pasts, out=pasts) * nodes).sum(axis=1)
                values[:, 1, block] += (weights @ np.reciprocal(pasts, out=pasts) / nodes).sum(axis=1)

    def _matrix(self, pasts: Ints, slots: Ints, history: Floats) -> Floats:
        """What takes the history to the logs of these pasts."""
        from scipy.sparse import csr_array

        counts = self._tops[pasts + 1] - self._tops[pasts]
        row, place = ragged(counts)
        at = self._tops[pasts][row] + place
        columns = slots[self._load_steps[at]] * history.shape[1] + self._loads.factor[at]
        shape = len(pasts), history.shape[0] * history.shape[1]
        return csr_array((self._loads.load[at], columns, np.append(0, counts.cumsum())), shape)
