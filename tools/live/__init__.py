"""The parts of the site that run Python in the reader's browser."""
