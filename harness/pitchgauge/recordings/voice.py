"""The voice in a recording: as samples, or as the WAV that an extractor gets."""

import hashlib

import numpy as np

from pitchgauge.arrays import Audio
from pitchgauge.errors import InputError
from pitchgauge.files.audio import read_channels
from pitchgauge.files.wav import Wav
from pitchgauge.recordings.corpus import Recording
from pitchgauge.recordings.noise import Noise


def load_audio(
    recording: Recording, start_s: float = 0.0, length_s: float | None = None
) -> tuple[Audio, list[str]]:
    """The voice from `start_s` on, for `length_s` or to its end; and warnings for the user."""
    channels = read_channels(recording.audio)
    if (recording.channel or 0) > len(channels):
        raise InputError(f"--channel is {recording.channel}, but {recording.audio} has {len(channels)}")
    chosen = [channels[recording.channel - 1]] if recording.channel else channels
    rate = channels[0].rate
    samples = np.mean([channel.samples for channel in chosen], axis=0)[round(start_s * rate) :]
    return Audio(samples[: None if length_s is None else round(length_s * rate)], rate), []


def load_wav(recording: Recording, noise: Noise | None = None) -> tuple[Wav, list[str]]:
    """The whole voice, with the noise added; and warnings for the user."""
    audio, warnings = load_audio(recording)
    return Wav.of(noise.added_to(audio, recording.name) if noise else audio), warnings


def duration_s(recording: Recording) -> float:
    return load_audio(recording)[0].duration_s


def content_hash(recording: Recording) -> str:
    """The SHA-256 of the audio file as it is on the disk."""
    try:
        with recording.audio.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read {recording.audio}: {error.strerror}") from None
