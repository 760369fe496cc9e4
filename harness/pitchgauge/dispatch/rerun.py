"""Finds again the extractors that a lock describes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from pitchgauge.dispatch.options import RunOptions
from pitchgauge.errors import InputError, unknown_name
from pitchgauge.extractors.catalog import bundled_extractors, select, split_specs
from pitchgauge.extractors.extractor import Extractor, Image
from pitchgauge.extractors.folder import MANIFEST, ImageFolder
from pitchgauge.results.differences import Difference, recipe_differences
from pitchgauge.results.lock import LockedExtractor
from pitchgauge.runners.choice import local_image_id


@dataclass(frozen=True)
class Rerun:
    """The options of `verify`. A command in a lock is never run: the user gives it again, in `others`."""

    options: RunOptions
    extractors: str | None = None  # names in the results, or the user's folders
    others: Sequence[Extractor] = ()
    f0_hz: Sequence[float] | None = None
    recordings: Path | None = None


class Found(NamedTuple):
    stored: list[LockedExtractor]
    today: list[Extractor]  # one for each of `stored`
    left_out: list[str]  # those that this machine cannot run

    def changes(self, measured: Sequence[LockedExtractor]) -> list[Difference]:
        """What the extractors are made of now, against the lock. The very same image has not changed."""
        return [
            change
            for before, after in zip(self.stored, measured, strict=True)
            if before.image_id is None or before.image_id != after.image_id
            for change in recipe_differences(before, after)
        ]


def find_again(locked: Sequence[LockedExtractor], rerun: Rerun) -> Found:
    specs = [] if rerun.extractors is None else split_specs(rerun.extractors)
    folders = [spec for spec in specs if spec not in bundled_extractors() and Path(spec, MANIFEST).is_file()]
    supplied = {each.name: each for each in (*rerun.others, *(select(folders) if folders else ()))}
    names = [spec for spec in specs if spec not in folders]
    wanted = _wanted(locked, names, supplied, everything=not specs and not rerun.others)
    found = {each.name: _again(each, supplied, rerun.options) for each in wanted}
    if not any(found.values()):
        raise InputError(
            f"{', '.join(found)}: not bundled; give its folder in --extractors, or its --image or --command"
        )
    return Found(
        [each for each in wanted if found[each.name]],
        list(filter(None, found.values())),
        [name for name in found if not found[name]],
    )


def _wanted(
    locked: Sequence[LockedExtractor],
    names: list[str],
    supplied: Mapping[str, Extractor],
    *,
    everything: bool,
) -> list[LockedExtractor]:
    known = {name for each in locked for name in (each.name, each.base_name)}
    for name in {*names, *supplied} - known:
        raise unknown_name("extractor of these results", name, known)
    return [each for each in locked if everything or {each.name, each.base_name} & {*names, *supplied}]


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
        if not unchanged and options.runner != "venv" and locked.image_id and local_image_id(locked.image_id):
            choice = {"extractor": locked.base_name} if locked.source == "bundled" else {}
            return Extractor(locked.name, locked.base_name, Image(locked.image_id), locked.settings | choice)
    return today and replace(
        today, name=locked.name, settings=today.settings | today.checked(locked.settings)
    )
