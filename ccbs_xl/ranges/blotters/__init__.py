"""A blotter as it comes from a desk's system: its own headings, and a set of columns for each leg."""
