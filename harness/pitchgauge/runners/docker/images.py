"""Builds the base image and the extractors' images."""

import io
import shutil
import subprocess
import tarfile
import tempfile
import threading
import tomllib
from pathlib import Path
from typing import IO, Any

from pitchgauge.errors import InputError, MachineryError
from pitchgauge.extractors.folder import ImageFolder
from pitchgauge.locations import IMAGES
from pitchgauge.runners.docker.engine import (
    ENGINE_ERRORS,
    RECIPE_LABEL,
    Engine,
    engine_errors,
    inspect_image,
    stoppable_build,
)
from pitchgauge.runners.program import begin, build_failure
from pitchgauge.runners.wheels import exclusively, fetch_wheels, lock_hash

_LEFT_OUT_OF_THE_BASE = ("/usr/share/doc/*", "/usr/share/man/*", "/usr/share/locale/*")
_PATH = "ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"


def base_recipe() -> dict[str, Any]:
    return tomllib.loads((IMAGES / "base" / "base.toml").read_text(encoding="utf-8"))


def ensure_base(engine: Engine, stop: threading.Event) -> None:
    """Take the base that is present; or else make it with mmdebstrap; or else pull it."""
    base = base_recipe()
    with exclusively("base"):
        if inspect_image(engine, base["tag"]):
            return
        problem = "mmdebstrap is not installed"
        if shutil.which("mmdebstrap"):
            begin("Making the base image with mmdebstrap (about a minute)", stop)
            if not (problem := _bootstrap(engine, base)):
                return
        begin(f"Pulling {base['pull']} as the base image", stop)
        try:
            engine.images.pull(base["pull"]).tag(base["tag"])
        except ENGINE_ERRORS:
            raise MachineryError(
                f"there is no base image: {problem}, and {base['pull']} could not be pulled. "
                "Install mmdebstrap, or give --runner venv."
            ) from None


def _bootstrap(engine: Engine, base: dict[str, Any]) -> str:
    """What went wrong, if anything."""
    with tempfile.TemporaryDirectory() as scratch:
        archive = Path(scratch, "base.tar")
        options = ["--variant=essential", f"--include={','.join(base['packages'])}"]
        options += [f"--dpkgopt=path-exclude={pattern}" for pattern in _LEFT_OUT_OF_THE_BASE]
        command = ["mmdebstrap", "--quiet", *options, base["suite"], str(archive)]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
        if done.returncode:
            return f"mmdebstrap failed ({done.stderr.strip()[-400:]})"
        repository, tag = base["tag"].split(":")
        with engine_errors("importing the base image"):
            reply = engine.api.import_image_from_file(str(archive), repository, tag, changes=[_PATH])
    return "" if inspect_image(engine, base["tag"]) else f"the engine did not import it ({reply})"


def built_image(engine: Engine, folder: ImageFolder) -> str | None:
    """The id of the image that was built from exactly this recipe, if it is present."""
    image = inspect_image(engine, folder.tag)
    labels = (image and image["Config"].get("Labels")) or {}
    return image["Id"] if image and labels.get(RECIPE_LABEL) == folder.recipe_hash else None


def ensure_image(engine: Engine, folder: ImageFolder, stop: threading.Event) -> str:
    """The image's id. A bundled image also gets the tag `latest`, which compose.yaml uses."""
    if not (image_id := built_image(engine, folder)):
        # Images with the same lock take turns, so that the second finds the first one's layers.
        with exclusively(f"image-{lock_hash(folder)}"):
            image_id = built_image(engine, folder) or _build(engine, folder, stop)
    if folder.bundled:
        with engine_errors("tagging an image"):
            engine.api.tag(image_id, folder.repository, "latest")
    return image_id


def _build(engine: Engine, folder: ImageFolder, stop: threading.Event) -> str:
    if "Dockerfile" not in folder.files:
        raise InputError(f"{folder.path} has no Dockerfile; add one, or give --runner venv")
    if base_recipe()["tag"].encode() in folder.files["Dockerfile"].content:
        ensure_base(engine, stop)
    begin(f"Building the image of {folder.path.name}", stop)
    with tempfile.TemporaryFile() as context, engine_errors(f"building {folder.tag}"):
        _write_context(context, folder, engine.info()["Architecture"])
        log = ""
        for event in stoppable_build(
            stop, fileobj=context, custom_context=True, tag=folder.tag,
            labels={RECIPE_LABEL: folder.recipe_hash}, network_mode="none", use_config_proxy=False,
            rm=True, forcerm=True,
        ):  # fmt: skip
            text = event.get("stream", "")
            log = text if text.startswith("Step ") else log + text
            if "error" in event:
                raise build_failure(f"the image of {folder.path.name}", log + event["error"])
    if not (image_id := built_image(engine, folder)):
        raise MachineryError(f"the Docker engine broke off the build of {folder.tag}")
    return image_id


def _write_context(context: IO[bytes], folder: ImageFolder, machine: str) -> None:
    """With fixed times and owners, so that the same files give the same layers on every machine."""
    with tarfile.open(fileobj=context, mode="w") as archive:

        def add(name: str, size: int, stream: IO[bytes], *, executable: bool = False) -> None:
            member = tarfile.TarInfo(name)
            member.size, member.mode = size, 0o755 if executable else 0o644
            archive.addfile(member, stream)

        for name, file in folder.files.items():
            # Under kit/, so that one COPY (every step costs seconds) puts the packages beside the adapter.
            place = f"kit/{name}" if name.partition("/")[0] in folder.manifest.kit else name
            add(place, len(file.content), io.BytesIO(file.content), executable=file.executable)
        if folder.requirements is not None:
            for wheel in sorted(fetch_wheels(folder, linux_machine=machine).iterdir()):
                with wheel.open("rb") as stream:
                    add(f"wheels/{wheel.name}", wheel.stat().st_size, stream)
    context.seek(0)
