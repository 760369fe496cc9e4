"""Accuracy scores on recordings, against reference tracks."""
