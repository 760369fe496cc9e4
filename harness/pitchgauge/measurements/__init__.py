"""One folder for each measurement. None imports another: what they share is in the base."""
