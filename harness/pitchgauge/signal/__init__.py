"""Test signals, as pure functions of a recipe."""
