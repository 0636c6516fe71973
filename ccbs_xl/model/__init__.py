"""The Gaussian factors, the kernel and exact simulation. Nothing here knows of swaps."""
