"""Copies of a sound with the same spectrum and another waveform (Kawahara and Yatabe 2021, section 4)."""

from pathlib import Path

import numpy as np
from pydantic import Field

from pitchgauge.arrays import Audio
from pitchgauge.errors import InputError
from pitchgauge.files.audio import float_wav_bytes, read_channels
from pitchgauge.files.outputs import OutputFolder
from pitchgauge.files.validation import Frozen, validated
from pitchgauge.signal.degrade import allpass
from pitchgauge.streams import Stream, random_stream
from pitchgauge.suite.recipe import Seed
from pitchgauge.terminal import say

_LOWEST_RATE = 8000  # below it the shortest filter has too few sections to change anything


class _Settings(Frozen):
    copies: int = Field(ge=1, le=10000)
    duration_ms: float = Field(ge=1, le=100)
    seed: Seed


def augment(
    sound: str | Path, out: str | Path, *, copies: int, duration_ms: float, seed: int, overwrite: bool = False
) -> list[Path]:
    """Write NAME-allpass-1.wav, ... as 32-bit floats, which keep the level however the peaks grow."""
    validated(_Settings, {"copies": copies, "duration_ms": duration_ms, "seed": seed})
    source, folder = Path(sound), Path(out)
    channels = read_channels(source)
    if channels[0].rate < _LOWEST_RATE:
        raise InputError(f"{source} has a sample rate of {channels[0].rate} Hz; the least is {_LOWEST_RATE}")
    names = [f"{source.stem}-allpass-{number}.wav" for number in range(1, copies + 1)]

    def copy(name: str) -> list[Audio]:
        # One filter for all channels keeps the differences between them, and so the stereo image.
        stream = (Stream.AUGMENTATION, seed, names.index(name))
        return [allpass(channel, duration_ms / 1000, random_stream(*stream)) for channel in channels]

    def is_the_same(path: Path) -> bool:
        return path.read_bytes() == float_wav_bytes(*copy(path.name))

    with OutputFolder(
        folder, names, command="augment", overwrite=overwrite, inputs=[source], recognise=is_the_same
    ) as output:
        for name in names:
            filtered = copy(name)
            path = output.write(name, float_wav_bytes(*filtered))
            peak = max(np.abs(channel.samples).max() for channel in filtered)
            if peak > 1:
                say(
                    f"warning: {path} peaks {20 * np.log10(peak):.1f} dB above full scale. The file is not "
                    "clipped, but lower it before you play it or convert it to integers."
                )
    return [folder / name for name in names]
