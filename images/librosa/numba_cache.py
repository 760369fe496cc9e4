"""Import this before librosa, so that Numba finds the code that prepare.py compiled.

Numba ignores a cache that it cannot write to, and the image is read-only, so each run gets a copy.
"""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

STORED = Path(__file__).with_name("compiled")
WORKING = Path(tempfile.mkdtemp(prefix="numba-"))

atexit.register(shutil.rmtree, WORKING, ignore_errors=True)
if STORED.is_dir():
    shutil.copytree(STORED, WORKING, dirs_exist_ok=True)
os.environ["NUMBA_CACHE_DIR"] = str(WORKING)
os.environ["NUMBA_CPU_NAME"] = "generic"  # so the cache holds on any machine that gets the image
