"""Prices, hedges, calibration, risk and simulation of resolved products."""
