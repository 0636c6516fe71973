"""Swaps and futures: their terms, resolved once into arrays of cash flows."""
