"""Workbooks outside Excel: calculating them, and writing the templates."""
