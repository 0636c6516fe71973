"""python -m benchmarks [NAME ...], from the checkout."""

import sys

from benchmarks import peer, real_books, scale, sheets, simulation, windows

ALL = (
    *(peer.price, real_books.mixed_book, real_books.bonds, sheets.scenarios, peer.exposure, peer.one_cell),
    *(peer.risk, peer.fit, peer.screen, sheets.blanks),
    *(simulation.swaption, simulation.backtest, simulation.long_backtest, scale.scale),
)

print("| Work | Ours | Peer | Peer ÷ ours |\n|---|---|---|---|")
# The last needs Windows or Wine, so it runs only when named.
for benchmark in (*ALL, windows.windows) if sys.argv[1:] else ALL:
    if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        benchmark()
