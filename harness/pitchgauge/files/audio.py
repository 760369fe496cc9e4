"""Audio files in, mono audio out; and the WAVs that extractors get."""

import io
from pathlib import Path

import numpy as np
import soundfile
from scipy.io import wavfile

from pitchgauge.arrays import Audio
from pitchgauge.errors import InputError

_FULL_SCALE_24 = 2**23


def read_audio(path: Path) -> Audio:
    """Read any file that libsndfile knows. Channels are averaged."""
    channels = read_channels(path)
    return Audio(np.mean([channel.samples for channel in channels], axis=0), channels[0].rate)


def read_channels(path: Path) -> list[Audio]:
    """The same, with each channel on its own."""
    try:
        with path.open("rb") as stream:
            channels, rate = soundfile.read(stream, dtype="float64", always_2d=True)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (soundfile.LibsndfileError, TypeError, ValueError) as error:
        reason = str(getattr(error, "error_string", error)).rstrip(".")
        raise InputError(f"cannot read {path} as audio ({reason}). Save it as WAV or FLAC.") from None
    if len(channels) == 0:
        raise InputError(f"{path} holds no samples")
    if not np.isfinite(channels).all():
        raise InputError(f"{path} holds samples that are not numbers (NaN or infinity)")
    return [Audio(samples, int(rate)) for samples in channels.T]


def signal_path(path: str | Path) -> Path:
    """Where a test signal is to be written. Its recipe takes the same name with another suffix."""
    wav = Path(path)
    if wav.suffix.lower() != ".wav":
        raise InputError(f"the signal is a WAV file, so its name must end in .wav, which {wav} does not")
    return wav


def wav_bytes(audio: Audio) -> bytes:
    """A 24-bit mono WAV. Audio that exceeds full scale is scaled down, not clipped."""
    peak = max(1.0, float(np.abs(audio.samples).max(initial=0.0)))
    # Rounding here, not in libsndfile, keeps 16- and 24-bit input exact on every version of it.
    steps = np.clip(np.rint(audio.samples * (_FULL_SCALE_24 / peak)), -_FULL_SCALE_24, _FULL_SCALE_24 - 1)
    stream = io.BytesIO()
    soundfile.write(stream, steps.astype(np.int32) << 8, audio.rate, subtype="PCM_24", format="WAV")
    return stream.getvalue()


def float_wav_bytes(*channels: Audio) -> bytes:
    """A 32-bit float WAV, which keeps the level. (libsndfile would stamp it with the time.)"""
    stream = io.BytesIO()
    samples = np.stack([channel.samples for channel in channels], axis=1, dtype=np.float32)
    wavfile.write(stream, channels[0].rate, samples)
    return stream.getvalue()


def decode_wav(content: bytes) -> Audio:
    """The inverse of `wav_bytes`."""
    return Audio(*soundfile.read(io.BytesIO(content), dtype="float64"))
