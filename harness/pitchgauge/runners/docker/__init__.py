"""The Docker runner. Nothing outside this folder knows Docker."""
