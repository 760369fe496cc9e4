"""Playing and recording through a sound card. Nothing outside this package knows sounddevice."""
