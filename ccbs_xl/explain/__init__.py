"""Why a book and its futures moved between two markets."""
