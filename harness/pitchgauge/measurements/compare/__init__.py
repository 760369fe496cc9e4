"""The modulation response of extractors on the synthetic vowel."""
