"""Extractors: their manifests, how their images are built, and how they are run."""
