"""Draft and final reports, and the comments between them."""
