"""Downloads a lock's wheels on the host, so that builds need no network and work behind any mirror."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

from filelock import FileLock

from pitchgauge.errors import MachineryError
from pitchgauge.extractors.folder import REQUIREMENTS, ImageFolder
from pitchgauge.locations import build_cache

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-input")
PYTHON_TAG = f"{sys.implementation.cache_tag}-{sys.platform}"
_BASE_GLIBC_MINOR = 36


def lock_hash(folder: ImageFolder) -> str:
    return hashlib.sha256(folder.requirements or b"").hexdigest()[:16]


def exclusively(name: str) -> FileLock:
    """Keeps two threads or runs from making the same thing at once."""
    (build_cache() / "locks").mkdir(parents=True, exist_ok=True)
    return FileLock(build_cache() / "locks" / f"{name}.lock")


def fetch_wheels(folder: ImageFolder, *, linux_machine: str | None = None) -> Path:
    """The lock and its wheels: for the base image on `linux_machine`, or else for this Python."""
    wheels = build_cache() / "wheels" / f"{lock_hash(folder)}-{linux_machine or PYTHON_TAG}"
    with exclusively(f"wheels-{wheels.name}"):
        if wheels.is_dir():
            return wheels
        partial = wheels.with_name(f"{wheels.name}.partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        (partial / REQUIREMENTS).write_bytes(folder.requirements or b"")
        command = [
            *PIP,
            "download",
            "--quiet",
            "--no-deps",
            "--require-hashes",
            "-r",
            REQUIREMENTS,
            "-d",
            ".",
        ]
        command += _base_image_options(linux_machine) if linux_machine else []
        done = subprocess.run(
            command, cwd=partial, capture_output=True, text=True, errors="replace", check=False
        )
        if done.returncode:
            raise MachineryError(
                f"could not download the packages of {folder.path.name}. Check the network and pip's "
                "settings, or leave out its extractors if it has no wheels for this machine.\n"
                + done.stderr.strip()[-800:]
            )
        partial.rename(wheels)
    return wheels


def _base_image_options(machine: str) -> list[str]:
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(_BASE_GLIBC_MINOR, 4, -1))]
    return ["--python-version=3.11", "--implementation=cp", *(f"--platform={tag}_{machine}" for tag in tags)]
