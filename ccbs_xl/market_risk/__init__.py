"""Deltas to the quotes, and the size of a day's P&L."""
