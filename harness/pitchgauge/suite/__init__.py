"""What to measure: suites, and the recipes of their test signals."""
