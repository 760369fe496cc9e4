"""What the rest of pitchgauge may ask of a runner. choice.py hands them out."""

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Literal, Protocol

from pitchgauge.extractors.folder import ImageFolder
from pitchgauge.runners.program import Program


class Runner(Protocol):
    @property
    def name(self) -> Literal["docker", "venv"]: ...

    def build(self, folder: ImageFolder, stop: threading.Event) -> Program:
        """Find or build the folder's program. Raises BuildError if only this folder is affected."""


class ContainerRunner(Runner, Protocol):
    """A runner that also keeps images."""

    def image_id(self, reference: str) -> str | None:
        """Of the image with this tag or id, if it is here."""

    def image_program(self, reference: str) -> Program:
        """Of an image that was built elsewhere."""

    def save(self, images: Mapping[str, str], archive: IO[bytes]) -> None:
        """`images` holds, by each image's id, the name of an extractor that uses it."""

    def load(self, archive: Path) -> list[str]:
        """Returns a line about each image."""

    def remove_containers(self, run_id: str) -> None: ...

    def close(self) -> None: ...
