"""How the report names and prints each index."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Index:
    title: str
    unit: str
    decimals: int
    help: str

    @property
    def axis_label(self) -> str:
        return f"{self.title} ({self.unit})"


SHOWN = {
    "bandwidth_hz": Index("Bandwidth", "Hz", 1, "How fast a modulation it follows. Higher is better."),
    "snr_db": Index("SNR", "dB", 1, "Response over distortion, below the bandwidth. Higher is better."),
    "upper_limit_hz": Index(
        "Upper limit", "Hz", 1, "Where distortion overtakes the response. Higher is better."
    ),
    "total_distortion_db": Index(
        "Distortion", "dB", 1, "Random plus non-linear, below the bandwidth. Lower is better."
    ),
    "gain_variation_db_per_hz": Index(
        "Gain variation", "dB/Hz", 3, "How uneven the gain is over modulation frequency. Lower is better."
    ),
    "gain_variation_db_per_semitone": Index(
        "Gain variation", "dB/semitone", 3, "How uneven the gain is from pitch to pitch. Lower is better."
    ),
    "latency_ms": Index("Latency", "ms", 1, "Positive when the track is late. Nearer zero is better."),
    "bias_cents": Index("Bias", "cents", 2, "The track's mean offset. Nearer zero is better."),
    "gross_error_pct": Index("Gross errors", "%", 1, "Time unvoiced or far off the pitch. Lower is better."),
}
