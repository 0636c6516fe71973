"""Cells into typed inputs, and results into cells. Only this package knows what a cell is."""
