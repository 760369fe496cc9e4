"""The loop that shows two loudspeakers' responses as they change, and the full measurement from it."""
