"""Finds again the extractors that a lock describes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from pitchgauge.dispatch.options import RunOptions
from pitchgauge.errors import MachineryError, unknown_name
from pitchgauge.extractors.catalog import bundled_extractors
from pitchgauge.extractors.extractor import Extractor, Image
from pitchgauge.extractors.folder import ImageFolder
from pitchgauge.measurements.compare.results.lock import Lock
from pitchgauge.results.lock import LockedExtractor
from pitchgauge.runners.docker.engine import connect, inspect_image


def _wanted(
    lock: Lock, names: list[str], supplied: Mapping[str, Extractor], *, everything: bool
) -> list[LockedExtractor]:
    known = {name for each in lock.extractors for name in (each.name, each.base_name)}
    for name in {*names, *supplied} - known:
        raise unknown_name("extractor of these results", name, known)
    return [
        each for each in lock.extractors if everything or {each.name, each.base_name} & {*names, *supplied}
    ]


def _again(
    locked: LockedExtractor, supplied: Mapping[str, Extractor], options: RunOptions
) -> Extractor | None:
    """Today's recipe, unless it has changed and the very image of the lock is here (see `images load`)."""
    today = supplied.get(locked.base_name)
    if today is None:
        today = bundled_extractors().get(locked.base_name) if locked.source == "bundled" else None
        unchanged = (
            today and isinstance(today.source, ImageFolder) and today.source.recipe_hash == locked.recipe_hash
        )
        if not unchanged and options.runner != "venv" and locked.image_id and _is_present(locked.image_id):
            choice = {"extractor": locked.base_name} if locked.source == "bundled" else {}
            return Extractor(locked.name, locked.base_name, Image(locked.image_id), locked.settings | choice)
    return today and replace(
        today, name=locked.name, settings=today.settings | today.checked(locked.settings)
    )


def _is_present(image_id: str) -> bool:
    with suppress(MachineryError):
        return inspect_image(connect(), image_id) is not None
    return False
