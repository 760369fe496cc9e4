import os
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
import yaml

from pitchgauge.extractors.catalog import bundled_folders
from pitchgauge.locations import IMAGES
from pitchgauge.tracks.contract import parse_contract_csv
from support.cli import succeed

COMPOSE = IMAGES.parent / "compose.yaml"


def test_there_is_a_sealed_service_for_each_image():
    services = yaml.safe_load(COMPOSE.read_text())["services"]
    assert {name: service["image"] for name, service in services.items()} == {
        folder.path.name: f"{folder.repository}:latest" for folder in bundled_folders()
    }
    for service in services.values():
        assert (service["network_mode"], service["read_only"], service["cap_drop"]) == ("none", True, ["ALL"])


def test_a_service_runs_by_hand(engine, tmp_path):
    if not shutil.which("docker"):
        pytest.skip("the docker command is not installed")
    compose = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    succeed("images", "build", "--extractors", "praat")
    soundfile.write(tmp_path / "in.wav", 0.5 * np.sin(np.arange(8000) * 2 * np.pi * 200 / 16000), 16000)
    words = [
        *compose,
        "-f",
        COMPOSE,
        "-p",
        f"pitchgauge-test-{os.getpid()}",
        "run",
        "--rm",
        "-T",
        "praat",
        "in.wav",
        "out.csv",
    ]
    subprocess.run(
        words,
        cwd=tmp_path,
        env=os.environ | {"PWD": str(tmp_path), "PITCHGAUGE_USER": str(os.getuid())},
        stdin=subprocess.DEVNULL,
        check=True,
    )
    assert np.median(parse_contract_csv((tmp_path / "out.csv").read_bytes()).f0_hz) == pytest.approx(
        200, rel=0.001
    )
    assert (tmp_path / "out.csv").stat().st_uid == os.getuid()
