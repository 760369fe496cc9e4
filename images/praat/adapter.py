"""Praat's "To Pitch", by autocorrelation and by cross-correlation."""

from functools import partial

import parselmouth

from pitchkit import Floats, Frames, serve


def to_pitch(
    method: str,
    window_periods: int,
    samples: Floats,
    rate: int,
    *,
    time_step: float,
    floor_hz: float,
    ceiling_hz: float,
    voicing_threshold: float,
    very_accurate: bool,
) -> Frames:
    # Praat raises on a sound that cannot hold one window; cross-correlation adds the longest lag to it.
    periods_needed = window_periods * (2 if very_accurate else 1) + (method == "cc")
    if len(samples) / rate <= periods_needed / floor_hz:
        return Frames.unvoiced(len(samples) / rate)
    # Praat puts the first sample half a sample after the start of the sound.
    sound = parselmouth.Sound(samples, sampling_frequency=rate, start_time=-0.5 / rate)
    pitch = getattr(sound, f"to_pitch_{method}")(
        time_step=time_step or None,
        pitch_floor=floor_hz,
        pitch_ceiling=ceiling_hz,
        voicing_threshold=voicing_threshold,
        very_accurate=very_accurate,
    )
    return Frames(pitch.xs(), pitch.selected_array["frequency"], pitch.selected_array["strength"])


if __name__ == "__main__":
    serve({"praat": partial(to_pitch, "ac", 3), "praat-cc": partial(to_pitch, "cc", 1)})
