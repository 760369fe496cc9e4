"""A comparison's results folder: its tables and lock, and the summary that follows from them."""
