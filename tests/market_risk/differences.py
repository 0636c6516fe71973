"""Many deltas checked against central differences with only a few refits."""

import numpy as np

_DIRECTIONS = 4


def directions(count):
    """Ways to move all of `count` quotes at once, [direction, quote]: each by 1 to 2 ticks, up or down.

    An error in any one delta shows at least in full along each. Errors in several cannot cancel along all.
    """
    draw, shape = np.random.default_rng(count), (_DIRECTIONS, count)
    return draw.uniform(1, 2, shape) * draw.choice([-1, 1], shape)


def slope(value, quotes, moves, step):
    """The derivative of `value(quotes)` as each row after the header moves by its one of `moves`."""

    def moved(by):
        rows = zip(quotes[1:], moves, strict=True)
        return [quotes[0], *([*row[:3], row[3] + by * float(move), *row[4:]] for row, move in rows)]

    return (value(moved(step)) - value(moved(-step))) / (2 * step)
