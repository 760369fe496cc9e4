import re

from pitchgauge.terminal import progress


def test_what_the_cache_spared_does_not_count_as_progress(capsys):
    with progress("Measuring", count=4, work=40) as advance:
        for spared in (9, 9, 0, 0):
            advance(10, spared)
    logged = re.findall(r"(\d)/4, (\d+) %", capsys.readouterr().err)
    assert logged == [("3", "55"), ("4", "100")]  # 12 of the 22 that there were to do, and then all
