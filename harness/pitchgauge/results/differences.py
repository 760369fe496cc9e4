"""A difference between two sets of results, and those between two extractors of their locks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pitchgauge.results.lock import LockedExtractor
from pitchgauge.terminal import print_table, printable

_MOST_LISTED = 40


@dataclass(frozen=True)
class Difference:
    extractor: str
    where: str  # the signal, or the file
    what: str
    before: float | str
    after: float | str


def recipe_differences(before: LockedExtractor, after: LockedExtractor) -> Iterator[Difference]:
    """Of what an extractor is made of, and how it is set."""
    old, new = _make_up(before), _make_up(after)
    for key in old | new:
        if old.get(key) != new.get(key):
            yield Difference(before.name, "lock", key, str(old.get(key, "none")), str(new.get(key, "none")))


def _make_up(extractor: LockedExtractor) -> dict[str, object]:
    # Two builds of one recipe never have the same id, so the id counts only where there is no recipe.
    facts = {
        "version": extractor.description.version,
        "upstream": extractor.description.upstream,
        "reference": extractor.reference,
        "recipe": (extractor.recipe_hash or "")[:12],
        "image": not extractor.recipe_hash and (extractor.image_id or "")[:19],
    }
    return (
        {key: value for key, value in facts.items() if value}
        | {f"setting {key}": value for key, value in extractor.settings.items()}
        | {f"package {key}": value for key, value in extractor.packages.items()}
    )


def print_differences(title: str, differences: Sequence[Difference], sides: tuple[str, str]) -> None:
    if differences:
        shown = differences[:_MOST_LISTED]
        print(f"{title}:")
        print_table(
            ["extractor", "where", "what", *sides],
            [
                [
                    each.extractor,
                    each.where,
                    each.what,
                    difference_text(each.before),
                    difference_text(each.after),
                ]
                for each in shown
            ],
        )
        rest = sorted({each.extractor for each in differences[_MOST_LISTED:]})
        print(printable(f"and {len(differences) - len(shown)} more, of {', '.join(rest)}\n") if rest else "")


def difference_text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.2f}"


@dataclass(frozen=True)
class Verification:
    measurements: int
    differences: list[Difference]  # any of these fails it
    changes: list[Difference]  # to the recipes, or the last bits of a signal: worth knowing, but no failure
    left_out: list[str]  # extractors that this machine cannot rerun
