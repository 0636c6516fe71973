"""The parts of a backtest that are the same on every path."""
