"""The data that the book analyses."""
