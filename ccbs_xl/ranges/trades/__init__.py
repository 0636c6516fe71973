"""The `trade` range."""
