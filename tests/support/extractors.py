"""Running the project's own extractors in this process, and comparing tracks with the reference ones."""

import importlib.util
import sys
import tomllib
from functools import cache
from unittest import mock

import numpy as np
import soundfile

from pitchgauge.locations import IMAGES

DATA = IMAGES.parent / "tests" / "data"


@cache
def _served(image):
    """The functions that an image's adapter hands to the kit."""
    folder = IMAGES / image
    spec = importlib.util.spec_from_file_location("__main__", folder / "adapter.py")
    with mock.patch.object(sys, "path", [str(folder), *sys.path]), mock.patch("pitchkit.serve") as serve:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))
    return serve.call_args.args[0]


def run_adapter(image, name, samples, rate, **settings):
    """What the adapter gives with its manifest's defaults, for images that need only NumPy and SciPy."""
    manifest = tomllib.loads((IMAGES / image / "manifest.toml").read_text(encoding="utf-8"))
    return _served(image)[name](samples, rate, **manifest["extractors"][name].get("settings", {}) | settings)


def reference_audio(name):
    return soundfile.read(DATA / "audio" / f"{name}.flac")


def reference_track(extractor, name):
    """Times and f0 values."""
    return np.loadtxt(DATA / "tracks" / extractor / f"{name}.csv", delimiter=",", skiprows=1, unpack=True)


def cents_apart(f0_hz, other_hz):
    """Absolute differences over the frames that both call voiced."""
    voiced = (f0_hz > 0) & (other_hz > 0)
    return np.abs(1200 * np.log2(f0_hz[voiced] / other_hz[voiced]))
