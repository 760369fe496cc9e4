"""CAPRICEP units, the modulation that is mixed from them, and its separation. All are pure functions."""
