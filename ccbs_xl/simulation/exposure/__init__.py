"""A book's value on future dates, at a cost for each path that does not grow with the book."""
