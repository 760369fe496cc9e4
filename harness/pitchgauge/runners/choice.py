"""Chooses among the runners. It is the only module outside runners/docker that imports from there."""

from contextlib import closing, suppress
from typing import Literal, NamedTuple

from pitchgauge.errors import InputError, MachineryError
from pitchgauge.runners.docker.runner import DockerRunner
from pitchgauge.runners.environments import VenvRunner
from pitchgauge.runners.interface import ContainerRunner, Runner


class Choice(NamedTuple):
    runner: Runner  # for extractors' folders
    reason: str
    containers: ContainerRunner | None = None  # if any will run. The caller closes it.


def container_runner() -> ContainerRunner:
    """Raises MachineryError, with the reason, if no engine answers."""
    return DockerRunner()


def local_image_id(reference: str) -> str | None:
    """None also if no engine answers."""
    with suppress(MachineryError), closing(container_runner()) as containers:
        return containers.image_id(reference)
    return None


def choose_runner(wanted: Literal["auto", "docker", "venv"], *, has_images: bool) -> Choice:
    """An image needs containers whatever is `wanted` for the folders."""
    if wanted == "venv" and not has_images:
        return Choice(VenvRunner(), "it was asked for")
    try:
        containers = container_runner()
    except MachineryError as error:
        if wanted == "auto" and not has_images:
            return Choice(VenvRunner(), str(error))
        raise InputError(
            f"{'an image' if has_images else '--runner docker'} needs Docker, but {error}"
        ) from None
    if wanted == "auto":
        return Choice(containers, "a Docker engine answers", containers)
    return Choice(containers if wanted == "docker" else VenvRunner(), "it was asked for", containers)
