"""Builds images ahead of time, and keeps them in archives for when their packages are gone."""

import io
import json
import tarfile
from contextlib import closing
from pathlib import Path

from pitchgauge.dispatch.options import RunOptions
from pitchgauge.dispatch.session import Session
from pitchgauge.errors import InputError
from pitchgauge.extractors.catalog import bundled_extractors, select, split_specs
from pitchgauge.files.outputs import output_file
from pitchgauge.results.lock import locked_extractors
from pitchgauge.runners.choice import container_runner
from pitchgauge.runners.program import BuildError


def build(extractors: str | None, options: RunOptions) -> None:
    chosen = select(bundled_extractors() if extractors is None else split_specs(extractors))
    with Session(options) as session:
        session.prepare(chosen)
        for extractor in chosen:
            if isinstance(error := session.program(extractor), BuildError):
                raise error


def save(folder: Path, archive: Path, *, overwrite: bool = False) -> int:
    """Write the very images that a results folder was measured with, and return how many they are."""
    ids = {each.image_id: each.name for each in locked_extractors(folder) if each.image_id}
    if not ids:
        raise InputError(f"{folder} was not measured in containers, so it has no images to save")
    output = output_file(archive, lambda path: _holds_only(path, set(ids)), overwrite=overwrite)
    with (
        closing(container_runner()) as containers,
        output.writing(archive.name) as partial,
        partial.open("wb") as stream,
    ):
        containers.save(ids, stream)
    return len(ids)


def _holds_only(archive: Path, ids: set[str]) -> bool:
    """Whether it is an archive of images, each of which pitchgauge built or is about to save again."""
    try:
        with tarfile.open(archive, "r:") as tar:
            images = json.load(tar.extractfile("manifest.json") or io.BytesIO())
            return bool(images) and all(
                f"sha256:{Path(image['Config']).stem}" in ids
                or any("pitchgauge-" in tag for tag in image["RepoTags"] or ())
                for image in images
            )
    except (tarfile.TarError, KeyError, TypeError):
        return False


def load(archive: Path) -> list[str]:
    """Returns the engine's line about each image."""
    with closing(container_runner()) as containers:
        return containers.load(archive)
