"""Compile librosa's Numba functions once, by running each extractor, and keep the result for numba_cache."""

import shutil
import tomllib
from pathlib import Path

import numpy as np

import numba_cache
from adapter import EXTRACTORS

if __name__ == "__main__":
    manifest = tomllib.loads(Path(__file__).with_name("manifest.toml").read_text(encoding="utf-8"))
    rate = 16000
    tone = np.sin(2 * np.pi * 200 * np.arange(rate // 4) / rate)
    for name, extractor in EXTRACTORS.items():
        extractor(tone, rate, **manifest["extractors"][name]["settings"])
    shutil.copytree(numba_cache.WORKING, numba_cache.STORED, dirs_exist_ok=True)
    # Numba and tempfile make private files, and the container runs as another user.
    for path in [numba_cache.STORED, *numba_cache.STORED.rglob("*")]:
        path.chmod(0o755 if path.is_dir() else 0o644)
