"""python -m benchmarks [NAME ...], from the checkout."""

import sys

from benchmarks import peer, scale, simulation

ALL = (peer.price, peer.risk, peer.fit, peer.one_cell, simulation.swaption, simulation.backtest, scale.scale)

print("| Work | Ours | Peer | Peer ÷ ours |\n|---|---|---|---|")
for benchmark in ALL:
    if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        benchmark()
