"""Trades and a model with some of their fields restated: building each case, and pricing many at once."""
