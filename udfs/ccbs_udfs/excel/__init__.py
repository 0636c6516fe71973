"""Excel for Windows: the add-in, and the functions for xlwings' own "Import Functions"."""
