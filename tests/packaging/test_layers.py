"""The contracts are in pyproject.toml."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from pitchgauge.locations import IMAGES

ROOT = IMAGES.parent


def lint_imports(harness):
    words = [
        Path(sys.executable).with_name("lint-imports"),
        "--no-cache",
        "--config",
        ROOT / "pyproject.toml",
    ]
    environment = os.environ | {"PYTHONPATH": str(harness), "COLUMNS": "300"}
    return subprocess.run(words, cwd=harness, env=environment, capture_output=True, text=True, check=False)


def test_the_layers_hold():
    done = lint_imports(ROOT / "harness")
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_way_of_breaking_them_is_noticed(tmp_path):
    package = shutil.copytree(ROOT / "harness/pitchgauge", tmp_path / "pitchgauge")
    planted = {
        "files.planted": ("from pitchgauge import cli", "pitchgauge.cli"),
        "tracks.planted": ("from ..dispatch import cache", "pitchgauge.dispatch.cache"),
        "measurements.room.planted": ("from ..score import run", "pitchgauge.measurements.score.run"),
        "dispatch.planted": ("from ..runners.docker import engine", "pitchgauge.runners.docker.engine"),
        "cli.planted": ("from docker.errors import APIError", "docker"),
        "pages.planted": ("import requests", "requests"),
        "runners.planted": ("import urllib3.exceptions", "urllib3"),
        "tools.planted": ("from pitchgauge.files import atomic", "pitchgauge.files.atomic"),
    }
    for module, (line, _) in planted.items():
        (package / f"{module.replace('.', '/')}.py").write_text(line)
    done = lint_imports(tmp_path)
    assert done.returncode == 1
    for module, (_, imported) in planted.items():
        assert f"pitchgauge.{module} -> {imported}" in done.stdout
