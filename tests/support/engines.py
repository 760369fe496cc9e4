"""Small extractors and packages for the tests of engines, which need no network."""

import hashlib
import io
import tarfile
import zipfile

import numpy as np

from pitchgauge.arrays import Audio
from pitchgauge.dispatch.lock_entries import lock_entry
from pitchgauge.dispatch.options import RunOptions
from pitchgauge.dispatch.session import Session
from pitchgauge.extractors.catalog import select
from pitchgauge.files.wav import Wav

BASE = "pitchgauge-base:bookworm"
SCRIPT = 'test -r "$1" && printf "time_s,f0_hz\\n0.1,200\\n0.2,200\\n" > "$2"'
STEPS = 'COPY run.sh /\nENTRYPOINT ["sh", "/run.sh"]\n'


def steady(parent, name="test-steady", *, base=BASE, steps=STEPS, lock=None):
    """The folder of an extractor that always says 200 Hz."""
    folder = parent / name
    folder.mkdir(exist_ok=True)
    (folder / "manifest.toml").write_text(
        f'command = ["sh", "run.sh"]\n[extractors.{name}]\nstanding = "original"\n'
    )
    (folder / "run.sh").write_text(SCRIPT)
    (folder / "Dockerfile").write_text(f"FROM {base}\n{steps}")
    if lock:
        (folder / "requirements.lock").write_text(lock)
    return folder


def try_out(*folders, runner="docker"):
    """What came of one sound, and the lock's entry, for each."""
    extractors, wav = select(map(str, folders)), Wav.of(Audio(np.zeros(4000), 16000))
    with Session(RunOptions(runner, use_cache=False)) as session:
        session.prepare(extractors)
        return [(dict(session.extract(each, [wav]))[0], lock_entry(each, session)) for each in extractors]


def wheel(index, name, platform, files=()):
    path = index / f"{name}-1.0-py3-none-{platform}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        about = {
            "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n",
            "WHEEL": f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-{platform}\n",
            "RECORD": "",
        }
        for member, content in [*((f"{name}-1.0.dist-info/{k}", v) for k, v in about.items()), *files]:
            archive.writestr(zipfile.ZipInfo(member), content)
    return path


def source(index, name, witness):
    """A source archive whose build touches `witness`."""
    backend = f"""
import pathlib
def prepare_metadata_for_build_wheel(folder, config_settings=None):
    pathlib.Path({str(witness)!r}).touch()
    (about := pathlib.Path(folder, "{name}-1.0.dist-info")).mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\\nName: {name}\\nVersion: 1.0\\n")
    return about.name
"""
    project = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
    files = {f"{name}-1.0/backend.py": backend.encode(), f"{name}-1.0/pyproject.toml": project.encode()}
    return tar_of(index / f"{name}-1.0.tar.gz", files, "w:gz")


def tar_of(path, files, mode="w"):
    with tarfile.open(path, mode) as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return path


def pin(name, *files):
    hashes = [f"    --hash=sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}" for path in files]
    return " \\\n".join([f"{name}==1.0", *hashes]) + "\n"
