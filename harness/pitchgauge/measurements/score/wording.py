"""The scores in sentences, and on the terminal."""

import math
from typing import Any

import pandas as pd

from pitchgauge.measurements.score.folder import Scores
from pitchgauge.measurements.score.indices import HEADLINES, RANKED_BY
from pitchgauge.pages.page import format_number
from pitchgauge.results.indices import Index
from pitchgauge.results.notices import say_notes, some_names
from pitchgauge.terminal import figure, print_table, printable, say

_MOST_SENTENCES = 5


def against_the_best(scores: Scores, index: Index) -> list[str]:
    """A sentence for each other extractor, the nearest first."""
    summary = scores.summary.dropna(subset=index.column)
    ranked = list(
        summary.sort_values(index.column, ascending=index.better == "lower", kind="stable")["extractor"]
    )
    rows = scores.differences[scores.differences["measure"] == index.column].dropna(subset="difference")
    by_pair = {frozenset((row["extractor"], row["other"])): row for _, row in rows.iterrows()}
    pairs = (frozenset((ranked[0], other)) for other in ranked[1:])
    return [_sentence(by_pair[pair], ranked[0], index) for pair in pairs if pair in by_pair]


def _sentence(row: "pd.Series[Any]", best: str, index: Index) -> str:
    sign, other = (1, row["other"]) if row["extractor"] == best else (-1, row["extractor"])
    if row["difference"] == row["low"] == row["high"] == 0:
        return f"{best} and {other} have the same {index.in_prose}."
    value = sign * 100 * row["difference"]
    lower = value < 0 or (value == 0 and index.better == "lower")
    ends = sorted((-sign if lower else sign) * 100 * row[end] for end in ("low", "high"))
    # An end that rounds to 0 would not show on which side of it the interval lies.
    decimals = index.decimals + any(0 < abs(end) < 10**-index.decimals for end in ends)
    size, low, high = (format_number(each, decimals) for each in (abs(value), *ends))
    way = "lower" if lower else "higher"
    start = f"The {index.in_prose} of {best} is {size} points {way} than that of {other}"
    if math.isnan(row["low"]):
        return f"{start}. There is too little audio for an interval."
    verdict = "a significant difference" if row["better"] else "which could be chance"
    return f"{start} (95 % interval {low} to {high}), {verdict}."


def print_scores(scores: Scores) -> None:
    if rows := scores.summary.query("files > 0").to_dict("records"):
        print_table(
            ["extractor", *(f"{index.in_prose} {index.unit}" for index in HEADLINES), "files"],
            [
                [
                    row["extractor"],
                    *(figure(100 * row[index.column]) for index in HEADLINES),
                    int(row["files"]),
                ]
                for row in rows
            ],
            numeric=range(1, len(HEADLINES) + 2),
        )
    for sentence in against_the_best(scores, RANKED_BY)[:_MOST_SENTENCES]:
        print(printable(sentence))
    if unscored := scores.unscored:
        say(
            f"No reference track was found for {len(unscored)} of the recordings ({some_names(unscored)}); "
            "--pairs takes a list of them."
        )
    failed = scores.failures.groupby(["file", "message"])["extractor"].agg(list)
    everyone = len(scores.lock.extractors)
    notes = [
        (file, message if len(names) == everyone > 1 else f"{message} ({', '.join(names)})")
        for (file, message), names in zip(failed.index, failed, strict=True)
    ]
    say_notes("failed", notes, scores.folder / "scores.csv")
