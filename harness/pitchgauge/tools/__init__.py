"""Commands that measure nothing themselves: they run, check and build extractors, or prepare files."""
