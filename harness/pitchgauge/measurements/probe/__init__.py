"""The modulation response of extractors on the user's own recordings. docs/probe.md has the method."""
