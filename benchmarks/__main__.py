"""python -m benchmarks [NAME ...], from the checkout."""

import sys

from benchmarks import peer, real_books, scale, sheets, simulation, windows

USUAL = [
    peer.price,
    real_books.mixed_book,
    real_books.bonds,
    sheets.scenarios,
    peer.exposure,
    peer.one_cell,
    peer.risk,
    peer.orders,
    peer.fit,
    peer.screen,
    sheets.blanks,
    simulation.swaption,
    simulation.backtest,
    simulation.long_backtest,
    scale.scale,
]

# The last needs Windows or Wine, so it runs only when named.
named = [each for each in (*USUAL, windows.windows) if each.__name__ in sys.argv[1:]]
print("| Work | Ours | Peer | Peer ÷ ours |\n|---|---|---|---|")
for benchmark in named if sys.argv[1:] else USUAL:
    benchmark()
