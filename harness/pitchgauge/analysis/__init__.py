"""From a track to a response and its indices, as pure functions. docs/method.md gives the method."""
