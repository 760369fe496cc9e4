"""The Debian packages that a manifest asks for: pinning them, fetching them and putting them in place."""
