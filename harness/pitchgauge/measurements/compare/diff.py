"""What changed from one results folder to another."""

from dataclasses import dataclass
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.measurements.compare.results.differences import figure_differences, shared_signals
from pitchgauge.measurements.compare.results.folder import read_results
from pitchgauge.results.differences import Difference, recipe_differences


@dataclass(frozen=True)
class Changes:
    signals: int  # that both folders measured
    only_before: list[str]
    only_after: list[str]
    unchanged: list[str]
    recipes: list[Difference]
    figures: list[Difference]


def diff(before_folder: Path, after_folder: Path) -> Changes:
    """Extractors are paired by name; two folders with one extractor each are paired whatever the names."""
    before, after = read_results(before_folder), read_results(after_folder)
    if not (signals := len(shared_signals(before, after))):
        raise InputError(
            f"{before_folder} and {after_folder} have no signal in common: they differ in their pitches, "
            "conditions, method or seed"
        )
    old, new = ({each.name: each for each in results.lock.extractors} for results in (before, after))
    pairs = [(old[name], new[name]) for name in old if name in new]
    if len(old) == len(new) == 1:
        pairs = [(before.lock.extractors[0], after.lock.extractors[0])]
    figures = [each for a, b in pairs for each in figure_differences(before, after, (a.name, b.name))]
    moved = {difference.extractor for difference in figures}
    return Changes(
        signals,
        only_before=sorted(set(old) - {a.name for a, _ in pairs}),
        only_after=sorted(set(new) - {b.name for _, b in pairs}),
        unchanged=[a.name for a, _ in pairs if a.name not in moved],
        recipes=[each for pair in pairs for each in recipe_differences(*pair)],
        figures=figures,
    )
