"""Calendars, conventions, curves and fixings."""
