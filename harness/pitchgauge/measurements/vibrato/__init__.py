"""How extractors read a sinusoidal vibrato or tremor."""
