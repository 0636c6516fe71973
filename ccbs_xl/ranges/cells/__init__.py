"""What a host delivers: cells, and rectangles of them."""
