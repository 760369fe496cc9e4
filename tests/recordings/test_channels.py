"""Which channel is taken for the voice, and what the user is told."""

import numpy as np
import pytest

from pitchgauge.errors import InputError
from pitchgauge.recordings.finding import find_corpus
from pitchgauge.recordings.options import CorpusOptions
from pitchgauge.recordings.voice import load_audio
from support.speaker import Speaker

SPEAKER = Speaker(220)
VOICE, EGG, OTHER = SPEAKER.voice, SPEAKER.egg, Speaker(131).voice
FARTHER = 0.6 * np.roll(VOICE, 2)


def read(folder, channels, **options):
    SPEAKER.write(folder / "a.wav", *channels)
    [recording] = find_corpus(folder, CorpusOptions(**options), references=True).recordings
    audio, warnings = load_audio(recording)
    return audio.samples, " ".join(warnings), recording.reference_name


@pytest.mark.parametrize(
    ("channels", "channel", "expected", "warning"),
    [
        ((VOICE, VOICE), None, VOICE, ""),
        ((VOICE, FARTHER), None, (VOICE + FARTHER) / 2, ""),
        ((0 * VOICE, VOICE), None, VOICE / 2, ""),
        ((VOICE, -VOICE), None, VOICE, "cancel in their mean, so channel 1 is used alone"),
        ((-0.7 * VOICE, VOICE), None, VOICE, "cancel in their mean, so channel 2 is used alone"),
        ((VOICE, -VOICE), "mean", 0 * VOICE, "cancel in their mean; choose one"),
        ((OTHER, VOICE), None, (OTHER + VOICE) / 2, "hold different sounds"),
        ((OTHER, VOICE), "right", VOICE, ""),
        ((OTHER, OTHER, VOICE), 3, VOICE, ""),
        ((0 * VOICE, VOICE), "left", 0 * VOICE, "30 dB weaker"),
        ((VOICE, EGG), 2, EGG, "looks like an EGG"),
    ],
)
def test_the_voice_and_the_warning(tmp_path, channels, channel, expected, warning):
    samples, said, reference = read(tmp_path, channels, channel=channel)
    np.testing.assert_allclose(samples, expected, atol=1e-4)
    assert (warning in said, bool(said), reference) == (True, bool(warning), "")


@pytest.mark.parametrize(("channels", "egg"), [((VOICE, EGG), 2), ((-EGG, VOICE), 1)])
@pytest.mark.parametrize("is_told", [False, True])
def test_an_egg_channel_is_the_reference_and_no_part_of_the_voice(tmp_path, channels, egg, is_told):
    samples, said, reference = read(tmp_path, channels, egg_channel=egg if is_told else None)
    np.testing.assert_allclose(samples, VOICE, atol=1e-4)
    assert (reference, "looks like an EGG" in said) == (f"a.wav, channel {egg} (EGG)", not is_told)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channel": 3}, "has 2 channels"),
        ({"channel": 0}, "a number from 1"),
        ({"channel": 2, "egg_channel": "right"}, "must not include"),
    ],
)
def test_an_impossible_channel_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, (VOICE, OTHER), **options)
