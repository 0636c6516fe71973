"""Many functions of a few Gaussian variables, written as sums of a few of themselves, the nodes.

Claims or contracts that differ only in maturity are smooth in it, so ten or twenty of them give all the
others to rounding. The sums are fitted at some trial points, and checked at others.
"""

from functools import cache

import numpy as np

from ccbs_xl.arrays import Floats, Ints

_FITTED, _CHECKED = 96, 32
# Trial points reach this many standard deviations along every variable at once.
_REACH = 7.0
# What a fit may leave out, and the most that a check may find, as shares of a trial point's largest value.
_NEGLIGIBLE, _ALLOWED = 1e-14, 1e-11
# So few functions are their own nodes, and more nodes than the most would fit the points by number alone.
FEW, _MOST = 4, _FITTED // 2


def trial_points(deviations: Floats) -> Floats:
    """[point, variable]"""
    return _unit_points(len(deviations)) * (_REACH * deviations)


@cache
def _unit_points(variables: int) -> Floats:
    """Crowded towards the edges, where interpolation is at its worst."""
    return np.cos(np.pi * np.random.default_rng(0).random((_FITTED + _CHECKED, variables)))


def condense(values: Floats) -> tuple[Ints, Floats] | None:
    """For `values[trial point, function]`, the nodes and the weights, [function, node], that give the rest.

    None if no few nodes will do.
    """
    if not np.isfinite(values).all():
        return None
    largest = np.abs(values).max(axis=1, keepdims=True)
    values = values / np.where(largest > 0, largest, 1.0)
    # Gram-Schmidt, taking next the function of which most is left.
    left, rows, chosen = values[:_FITTED].copy(), np.empty((_MOST, values.shape[1])), list[int]()
    while (squares := np.einsum("pf,pf->f", left, left)).max() > _FITTED * _NEGLIGIBLE**2:
        if len(chosen) == min(_MOST, len(squares) - 1):
            return None
        node = int(squares.argmax())
        unit = left[:, node] / np.sqrt(squares[node])
        left -= unit[:, None] * np.matmul(unit, left, out=rows[len(chosen)])
        chosen.append(node)
    nodes, rows = np.array(chosen, dtype=np.int64), rows[: len(chosen)]
    weights = np.asarray(np.linalg.solve(np.triu(rows[:, nodes]), rows), dtype=np.float64)
    errors = values[_FITTED:, nodes] @ weights - values[_FITTED:]
    return (nodes, weights.T) if np.abs(errors).max() <= _ALLOWED else None
