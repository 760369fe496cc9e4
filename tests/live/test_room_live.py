"""`room live`, unattended, with a simulated room between the sinks of a real sound server."""

import json

import numpy as np
import pandas as pd
from scipy.signal import butter, freqz, lfilter

from support.cli import refused
from support.sound_server import RATE

FILTERS = {"left": butter(1, 2000, fs=RATE), "right": butter(2, 120, "high", fs=RATE)}
GAINS = {"left": 0.8, "right": -0.3}


def room():
    """Both loudspeakers reach the second input. The first has only hiss."""
    states = {side: np.zeros(len(FILTERS[side][1]) - 1) for side in FILTERS}
    random = np.random.default_rng(0)

    def answer(block):
        heard = random.normal(0, 1e-5, block.shape)
        for side, played in zip(FILTERS, block.T, strict=True):
            filtered, states[side] = lfilter(*FILTERS[side], played, zi=states[side])
            heard[:, 1] += GAINS[side] * filtered
        return heard

    return answer


def error_db(side, frequency_hz, gain_db):
    frequency_hz, gain_db = np.array(frequency_hz), np.array(gain_db)
    true_db = 20 * np.log10(np.abs(GAINS[side] * freqz(*FILTERS[side], worN=frequency_hz, fs=RATE)[1]))
    return np.abs(gain_db - true_db)[(frequency_hz > 50) & (frequency_hz < 16000)].max()


def test_two_filters_are_read_at_once_and_one_is_then_measured_in_full(server, launch, tmp_path):
    earlier = tmp_path / "out/right-1/take.wav"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("mine")
    with server.between(room()):
        process = launch(
            "room", "live", "--input", "mic", "--input-channel", 2, "--buffer", 1, "--measure", "right",
            "--json", "--out", "out",
        )  # fmt: skip
        out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    reading = json.loads(out)
    assert (reading["state"], reading["heard"]) == ("steady", ["left", "right"])
    for side in FILTERS:
        assert error_db(side, reading["spectrum"]["frequency_hz"], reading["spectrum"][f"{side}_db"]) < 0.5
        assert error_db(side, *reading["raw"][side].values()) < 0.5

    assert reading["measurements"] == ["out/right-2/index.html"]
    assert earlier.read_text() == "mine"
    folder = tmp_path / "out/right-2"
    raw = pd.read_csv(folder / "linear_raw.csv")
    assert error_db("right", raw.frequency_hz, raw.linear_db) < 0.5
    assert pd.read_csv(folder / "summary.csv").inverted[0]
    assert "take.json" in refused("room", "signal", "-o", folder / "take.WAV")
