"""The test vowel and what degrades it, as pure functions of a recipe."""
