"""Gives each recording its reference: by its corpus's layout, or else by the names of the files."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.recordings import names
from pitchgauge.recordings.candidates import REFERENCE_SUFFIXES, Candidate, examine
from pitchgauge.recordings.channels import plan_channels
from pitchgauge.recordings.corpus import Recording
from pitchgauge.recordings.inventory import Inventory
from pitchgauge.recordings.layout import Layout, ReferenceKind, ReferenceRule
from pitchgauge.recordings.voice import duration_s

_SAME_LENGTH_S = 0.1
_SAY_WHICH = "say which with --pairs"


def with_reference(recording: Recording, path: Path, name: str, kind: ReferenceKind) -> Recording:
    label = {"track": "", "closures": " (glottal closures)", "egg": " (EGG)"}[kind]
    return replace(recording, reference=path, reference_name=name + label, reference_kind=kind)


def with_egg_channel(recording: Recording) -> Recording | None:
    """None if it has no such channel, or cannot be read; that error is raised when it is loaded."""
    with suppress(InputError):
        if egg := plan_channels(recording).egg:
            return with_reference(recording, recording.audio, f"{recording.name}, channel {egg}", "egg")
    return None


class Matcher:
    def __init__(self, inventory: Inventory, recordings: Sequence[Recording], eggs: Sequence[Path]) -> None:
        self._inventory = inventory
        self._recordings = {recording.audio: recording for recording in recordings}
        tracks = [path for path in inventory.files if path.suffix.lower() in REFERENCE_SUFFIXES]
        self._folders = names.Folders(inventory.folder, self._recordings, [*tracks, *eggs])
        self._tracks, self._eggs = names.grouped(tracks, names.key), names.grouped(eggs, names.egg_key)
        self._namesakes = names.grouped(self._recordings, names.key)
        self._egg_namesakes = names.grouped(self._recordings, names.egg_key)
        self._examine = cache(partial(examine, inventory=inventory))
        self._ruled: dict[int, dict[Hashable, list[Path]]] = {}

    def matched(self, recording: Recording, *, by_names: bool) -> Recording:
        """Tracks come before closures, and closures before an EGG, which a program has yet to read."""
        if recording.egg_channel:
            return with_egg_channel(recording) or recording
        rules = recording.layout.reference if recording.layout else ()
        ways: list[Callable[[Recording], Recording | None]] = [
            *(partial(self._by_rule, rule) for rule in rules if rule.kind != "egg"),
            *([self._by_name] if by_names else []),
            *(partial(self._by_rule, rule) for rule in rules if rule.kind == "egg"),
            *([self._by_egg_name] if by_names else []),
            with_egg_channel,
        ]
        refused = None
        for way in ways:
            found = way(recording)
            if found and not (found.problem and found.reference is None):
                return found
            refused = refused or found  # an estimate, say: a true reference may follow
        return refused or recording

    def _files_by_rule(self, layout: Layout) -> dict[Hashable, list[Path]]:
        """By rule and key, with the layout's recordings under no rule."""

        def place(path: Path) -> Hashable:
            rule, match = layout.rule_for(path) or (None, layout.match_audio(path))
            return match and (rule, match.key)

        if id(layout) not in self._ruled:
            self._ruled[id(layout)] = names.grouped(self._inventory.files, place)
        return self._ruled[id(layout)]

    def _by_rule(self, rule: ReferenceRule, recording: Recording) -> Recording | None:
        assert recording.layout
        match, files = recording.layout.match_audio(recording.audio), self._files_by_rule(recording.layout)
        if not match:
            return None
        described = replace(recording, track_options=rule.options(recording.track_options))
        rivals = [path for path in files.get((None, match.key), []) if path in self._recordings]
        paths = self._own(recording, files.get((rule, match.key), []), rivals)
        if rule.kind != "closures":
            return self._chosen(described, [Candidate(path, rule.kind) for path in paths], rivals)
        found = [self._examine(path, described.track_options, is_closures=True) for path in paths]
        return self._chosen(described, found, rivals)

    def _by_name(self, recording: Recording) -> Recording | None:
        key = names.key(recording.audio)
        paths = self._own(recording, self._tracks.get(key, []), self._namesakes[key])
        found = [self._examine(path, recording.track_options) for path in paths]
        found = [
            replace(each, why_estimate=each.why_estimate or "its folder's name says so")
            if self._folders.says_estimate(recording.audio, each.path)
            else each
            for each in found
        ]
        return self._chosen(recording, found, self._namesakes[key])

    def _by_egg_name(self, recording: Recording) -> Recording | None:
        key = names.egg_key(recording.audio)
        paths = self._own(recording, self._eggs.get(key, []), self._egg_namesakes[key])
        return self._chosen(recording, [Candidate(path, "egg") for path in paths], self._egg_namesakes[key])

    def _own(self, recording: Recording, paths: list[Path], rivals: list[Path]) -> list[Path]:
        """Without those that lie closer to another recording of the same name."""
        likeness = self._folders.likeness
        beside = {rival.parent for rival in rivals} - {recording.audio.parent}
        return [
            path
            for path in paths
            if path.parent not in beside
            and not any(likeness(rival, path) > likeness(recording.audio, path) for rival in rivals)
        ]

    def _chosen(self, recording: Recording, found: list[Candidate], rivals: list[Path]) -> Recording | None:
        inventory = self._inventory
        for each in found:
            if each.why_no_reference:
                inventory.leave_out(each.path, f"no reference: {each.why_no_reference}")
            elif each.why_estimate:
                inventory.leave_out(each.path, f"a program's estimate, not a reference: {each.why_estimate}")
        usable = {each.path: each for each in found if not each.why_no_reference and not each.is_own_output}
        if not usable:
            return None
        top = max(each.rank for each in usable.values())
        equals = [path for path, each in usable.items() if each.rank == top]
        closest = self._folders.closest(recording.audio, equals)
        if not any(names.says_truth(inventory.name(path)) for path in closest):
            closest += [path for path in equals if names.says_truth(inventory.name(path))]
        best, name = usable[closest[0]], inventory.name(closest[0])
        if best.why_estimate:
            doubt = f"{name} looks like a program's estimate: {best.why_estimate}"
            return replace(recording, problem=f"{doubt}. To score {recording.name} against it, use --pairs")
        problem = self._doubt(recording, closest, rivals)
        for path in usable:
            reason = f"{name} is the reference of {recording.name} instead"
            inventory.leave_out(path, problem if problem and path in closest else reason)
        return replace(with_reference(recording, best.path, name, best.kind), problem=problem)

    def _doubt(self, recording: Recording, closest: list[Path], rivals: list[Path]) -> str | None:
        listed = ", ".join(map(self._inventory.name, closest))
        if len(closest) > 1:
            return f"several files could be the reference of {recording.name} ({listed}); {_SAY_WHICH}"
        if self._folders.conflict(recording.audio, closest[0]):
            return (
                f"{listed} has the name of {recording.name}, but its folder is another speaker's or "
                "session's. If it is the reference all the same, say so with --pairs"
            )
        own = self._folders.likeness(recording.audio, closest[0])
        for rival in rivals:
            if rival.parent != recording.audio.parent and self._folders.likeness(rival, closest[0]) == own:
                other = self._recordings[rival]
                with suppress(InputError):  # copies of one recording, with noise say, do share a reference
                    if abs(duration_s(other) - duration_s(recording)) > _SAME_LENGTH_S:
                        both = f"{recording.name} or of {other.name}"
                        return f"{listed} could be the reference of {both}; {_SAY_WHICH}"
        return None
