"""Finds the recordings in a user's folder, and their references."""
