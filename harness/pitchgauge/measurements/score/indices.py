"""The accuracy measures. The tables hold fractions, and the page and the terminal show them in per cent."""

from typing import Literal

from pitchgauge.results.indices import Index


def _share(column: str, title: str, better: Literal["higher", "lower"], meaning: str) -> Index:
    return Index(column, title, "%", better, meaning, tolerance=0.002)


# In the order of the tables' columns.
INDICES = {
    index.column: index
    for index in (
        _share(
            "raw_pitch_accuracy", "Raw pitch accuracy", "higher",
            "Of the voiced frames, those within 50 cents of the reference.",
        ),
        _share(
            "raw_chroma_accuracy", "Raw chroma accuracy", "higher",
            "Of the voiced frames, those within 50 cents if octave errors are forgiven.",
        ),
        _share(
            "overall_accuracy", "Overall accuracy", "higher",
            "Of all frames, those that are right in both voicing and pitch.",
        ),
        _share("voicing_recall", "Voicing recall", "higher", "Of the voiced frames, those called voiced."),
        _share(
            "voicing_false_alarm", "Voicing false alarm", "lower",
            "Of the unvoiced frames, those called voiced.",
        ),
        _share(
            "voicing_decision_error", "Voicing decision error", "lower",
            "Of all frames, those with the wrong voicing.",
        ),
        _share(
            "gross_pitch_error", "Gross pitch error", "lower",
            "Of the frames that both call voiced, those more than 20 % off.",
        ),
        _share(
            "f0_frame_error", "f0 frame error", "lower",
            "Of all frames, those with the wrong voicing or a gross error.",
        ),
        Index(
            "fine_pitch_error", "Fine pitch error", "%", "lower",
            "The standard deviation of the errors that are not gross.", tolerance=0.0002, decimals=2,
        ),
    )
}  # fmt: skip
RANKED_BY = INDICES["raw_pitch_accuracy"]
HEADLINES = [
    INDICES[column]
    for column in ("raw_pitch_accuracy", "overall_accuracy", "voicing_decision_error", "gross_pitch_error")
]
