"""The response of a loudspeaker, room and microphone."""
