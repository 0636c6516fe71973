"""The `model`, `quotes`, `contracts` and `credit` ranges."""
