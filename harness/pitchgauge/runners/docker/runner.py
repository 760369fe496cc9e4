"""The runner interface, on a Docker engine."""

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Literal

from docker.errors import APIError

from pitchgauge.errors import InputError
from pitchgauge.extractors.folder import ImageFolder
from pitchgauge.runners.docker.container import container_program
from pitchgauge.runners.docker.engine import connect, engine_errors, inspect_image, remove_containers
from pitchgauge.runners.docker.images import ensure_image
from pitchgauge.runners.program import DEFAULT_MEMORY_GB, Program

_CHUNK_BYTES = 2**20


class DockerRunner:
    name: Literal["docker"] = "docker"

    def __init__(self) -> None:
        self._engine = connect()

    def build(self, folder: ImageFolder, stop: threading.Event) -> Program:
        image_id, manifest = ensure_image(self._engine, folder, stop), folder.manifest
        return container_program(self._engine, image_id, memory_gb=manifest.memory_gb, batch=manifest.batch)

    def image_id(self, reference: str) -> str | None:
        image = inspect_image(self._engine, reference)
        return image["Id"] if image else None

    def image_program(self, reference: str) -> Program:
        if not (image := inspect_image(self._engine, reference)):
            raise InputError(f"Docker has no image {reference!r}; build, load or pull it first")
        if not image["Config"].get("Entrypoint"):
            raise InputError(
                f"the image {reference!r} has no ENTRYPOINT; it needs one that takes IN.wav OUT.csv"
            )
        return container_program(self._engine, image["Id"], memory_gb=DEFAULT_MEMORY_GB, batch=False)

    def save(self, images: Mapping[str, str], archive: IO[bytes]) -> None:
        names = []
        for image_id, extractor in images.items():
            if not (image := inspect_image(self._engine, image_id)):
                raise InputError(f"the image of {extractor} ({image_id[:19]}) is not on this machine")
            names += [tag for tag in image["RepoTags"] or () if not tag.endswith(":latest")] or [image_id]
        api = self._engine.api
        with engine_errors("saving images"):
            # The SDK saves one image at a time, which would repeat the layers that they share.
            reply = api.get(
                f"{api.base_url}/v{api.api_version}/images/get", params={"names": names}, stream=True
            )
            reply.raise_for_status()
            archive.writelines(reply.iter_content(_CHUNK_BYTES))

    def load(self, archive: Path) -> list[str]:
        with archive.open("rb") as stream, engine_errors("loading images"):
            try:
                events = list(self._engine.api.load_image(stream))
            except APIError as error:
                events = [{"error": error.explanation}]
        for event in events:
            if "error" in event:
                raise InputError(f"Docker cannot load {archive} as an archive of images: {event['error']}")
        return [event["stream"].strip() for event in events if "stream" in event]

    def remove_containers(self, run_id: str) -> None:
        remove_containers(self._engine, run_id)

    def close(self) -> None:
        self._engine.close()
