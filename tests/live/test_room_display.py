"""The display of `room live` in a browser, dropped samples, and silence on request."""

import http.client
import json
import re
import signal
from urllib.parse import urlsplit

import numpy as np
import psutil
from playwright.sync_api import expect

from pitchgauge.measurements.room.live.server import serving
from support.cli import refused, wait_until
from support.sound_server import RATE, read_until, stall

PATIENCE_MS = 120_000
WIRED = ("room", "live", "--input", "wire", "--spacing", 4096)


def test_the_page_follows_the_sound_and_its_buttons_work_and_dropped_samples_show(browser, launch, tmp_path):
    process = launch(*WIRED, "--buffer", 0.4, "--json", "--out", "out")
    url, page, complaints, requested = read_until(process, r"http://\S+")[0], browser.new_page(), [], set()
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("request", lambda request: requested.add(request.url))
    page.goto(url)
    sockets = [each for each in psutil.Process(process.pid).net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in sockets] == ["127.0.0.1"]

    def shows(name, text):
        expect(page.locator(f"#{name}")).to_have_text(re.compile(text), timeout=PATIENCE_MS)

    shows("level", "−35 dB")
    page.get_by_text("Quieter").click()
    shows("input-db", "^−3[78]")
    stall(process, 1.5)
    shows("state", "Samples were dropped")
    shows("state", "Not heard above the noise: right")  # the wire has only the left side
    page.get_by_label("raw").check()
    assert page.evaluate("shown.spectrum.left_db.every((gain) => Math.abs(gain) < 0.05)")

    page.get_by_text("Measure left in full").click()
    shows("state", "Keep still")
    wait_until(lambda: page.evaluate("shown.left_s ?? 0") < 18)
    stall(process, 1.5)
    shows("problem", "spoiled-take.wav was not analysed: about [0-9]+ samples were dropped")
    spoiled = tmp_path / "out/left-1/spoiled-take.wav"
    assert sorted(spoiled.parent.iterdir()) == [spoiled.with_suffix(".json"), spoiled]
    assert "samples were dropped" in refused(
        "room", "analyze", spoiled, "--signal", spoiled, "--out", tmp_path / "again"
    )

    page.get_by_text("Quit").click()
    shows("state", "has ended")
    page.close()
    reading = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, complaints) == (0, [])
    assert reading["dropped_samples"] > 2.5 * RATE  # in two stalls of 1.5 s
    assert all(each.startswith(url) for each in requested)


def test_the_sound_fades_in_and_an_interruption_discards_what_is_buffered(server, launch):
    """One process plays on each output."""
    blocks, heard_before = [], []
    with server.listening(blocks.append):
        processes = [launch(*WIRED, "--buffer", 1, "--output-channels", channel) for channel in (1, 2)]
        wait_until(lambda: blocks[-1].std(axis=0).min() > 10 ** (-37 / 20), patience_s=120)
        for process, interruption in zip(processes, (signal.SIGINT, signal.SIGTERM), strict=True):
            process.send_signal(interruption)
            heard_before.append(sum(map(len, blocks)))
        for process in processes:
            assert "Traceback" not in process.communicate(timeout=60)[1]
            assert process.returncode == 130
        wait_until(lambda: not blocks[-1].any())
    for played, interrupted in zip(np.concatenate(blocks).T, heard_before, strict=True):
        first, last = np.flatnonzero(played)[[0, -1]]
        assert np.abs(played[first : first + RATE // 2]).max() < 10 ** (-55 / 20)
        assert np.abs(played).max() < 10 ** (-20 / 20)
        assert last - interrupted < 0.75 * RATE  # the buffer always holds more than this


def test_only_the_displays_own_page_can_read_it_or_press_its_buttons():
    route = {"input": "in", "output": "out", "rate": RATE}
    with serving(0, ["louder"], route=route, sides=("left",), spacing=4096) as display:
        own = urlsplit(display.url)

        def status(method, path, **headers):
            connection = http.client.HTTPConnection(own.netloc)
            connection.request(method, path, headers=headers)
            return connection.getresponse().status

        for method, name in (("GET", ""), ("GET", "reading"), ("POST", "louder")):
            assert status(method, f"/{name}") == status(method, f"/guess/{name}") == 403
            assert status(method, own.path + name, Host="other.invalid") == 403
            assert status(method, own.path + name, Origin="http://other.invalid") == 403
        assert status("GET", own.path + "louder") == status("GET", own.path + "../live.html") == 404
        assert display.pressed.empty()
        assert status("POST", own.path + "louder", Origin=f"http://{own.netloc}") == 200
        assert display.pressed.get_nowait() == "louder"
