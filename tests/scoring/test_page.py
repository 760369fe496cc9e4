"""The page of scores in a real browser, opened from the disk with no network."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from support.cli import succeed

BLUE, RED = [0, 104, 168], [213, 94, 0]
WATCH_THE_LOUDSPEAKER = """
window.heard = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when) {
  heard.push({ rate: this.buffer.sampleRate, samples: [...this.buffer.getChannelData(0)] });
  start.call(this, when);
};
"""
COUNT_PIXELS = """(canvas, colour) => {
  const { data } = canvas.getContext("2d").getImageData(100, 10, canvas.width - 110, 320);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) {
    count += colour.every((value, part) => Math.abs(data[at + part] - value) < 30);
  }
  return count;
}"""


@pytest.fixture
def visit(browser):
    context, problems = browser.new_context(offline=True), []
    context.add_init_script(WATCH_THE_LOUDSPEAKER)

    def visit(folder):
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda each: each.url.startswith(("file:", "data:")) or problems.append(each.url))
        page.goto((folder / "index.html").as_uri())
        return settled(page)

    yield visit
    context.close()
    assert problems == []


def settled(page):
    expect(page.locator("#viewer")).to_have_attribute("aria-busy", "false", timeout=30_000)
    return page


def go_to(page, name):
    page.fill("#search", name)
    expect(page.locator("#name")).to_contain_text(name)
    settled(page)


def view(page):
    return [float(page.input_value(end)) for end in ("#start", "#end")]


def show(page, start_s, end_s):
    for end, value in (("#start", start_s), ("#end", end_s)):
        page.fill(end, str(value))
        page.press(end, "Enter")


def pixels(page, colour):
    return page.locator("#plot").evaluate(COUNT_PIXELS, colour)


def play(page):
    """The length and the strongest frequency of what is sent to the loudspeaker."""
    page.evaluate("heard.length = 0")
    page.click("#play")
    page.wait_for_function("heard.length")
    [sound] = page.evaluate("heard")
    spectrum = np.abs(np.fft.rfft(sound["samples"], 10 * sound["rate"]))
    return len(sound["samples"]) / sound["rate"], spectrum.argmax() / 10


def test_the_reader_goes_to_the_worst_file_zooms_and_turns_tracks_off(lab, visit):
    page = visit(lab / "out")
    listed = [text.split("\u2003")[1] for text in page.locator("#files option").all_text_contents()]
    assert listed == ["ben/<b>low.flac", "long.wav", "high.wav", "=broken.wav", "free.wav"]
    assert page.inner_text("#name") == "ben/<b>low.flac"
    assert "ben/<b>low.csv" in page.inner_text("#about")
    assert page.locator("script[src]").count() == 0

    page.select_option("#whose", "praat")
    expect(page.locator("#name")).to_have_text("long.wav")
    start_s, end_s = view(settled(page))
    assert start_s <= 20 < 22 <= end_s == start_s + 6
    page.click("#zoom-all")
    page.click("#zoom-in")
    assert view(page) == [8, 24]
    box = page.locator("#plot").bounding_box()
    width = box["width"] - 104
    page.mouse.move(box["x"] + 96 + width / 2, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 96 + width / 4, box["y"] + 100)
    page.mouse.up()
    assert view(page) == pytest.approx([12, 28], abs=0.05)
    assert f"praat {170 * 2 ** (16 / 128):.1f} Hz" in page.inner_text("#readout")

    assert pixels(page, RED) > 300
    page.get_by_label("praat:floor_hz=150").last.uncheck()
    assert (pixels(page, RED), pixels(page, BLUE) > 300) == (0, True)

    page.locator("#by-file a", has_text="high.wav").first.click()
    expect(page.locator("#name")).to_have_text("high.wav")
    go_to(page, "broken")
    assert "cannot read" in page.inner_text("#notes")
    assert "is 3.3 points higher than that of praat:floor_hz=150" in page.inner_text("#sentences")
    assert "consent.docx" in page.inner_text("#left-out-notes")


def test_the_reader_listens_to_their_own_copy(lab, visit):
    page = visit(lab / "out")
    expect(page.locator("#play")).to_be_disabled()
    page.set_input_files("#local-file", lab / "voices/long.wav")
    expect(page.locator("#sound-state")).to_contain_text("not the recording that was scored")
    assert pixels(page, [150] * 3) < 2000

    page.set_input_files("#local-folder", lab / "voices")
    show(page, 0.7, 0.8)
    assert play(page) == pytest.approx((0.1, 100 * 2 ** (0.75 / 6)), rel=0.01)
    page.wait_for_function(f"({COUNT_PIXELS})(document.getElementById('plot'), [150, 150, 150]) > 20000")
    go_to(page, "long.wav")
    show(page, 29.9, 30.3)
    assert play(page) == pytest.approx((0.4, 170 * 2 ** (30.1 / 128)), rel=0.003)


def test_audio_is_embedded_on_request_and_removed_again(lab, visit, tmp_path):
    (tmp_path / "voices").mkdir()
    shutil.copy(lab / "voices/long.wav", tmp_path / "voices")
    score = ["score", tmp_path / "voices", "--out", tmp_path / "out"]
    succeed(*score, "--embed-audio")
    succeed("report", tmp_path / "out")
    page = visit(tmp_path / "out")
    show(page, 29.9, 30.3)
    assert play(page) == pytest.approx((0.4, 170 * 2 ** (30.1 / 128)), rel=0.003)
    succeed(*score)
    assert not list(tmp_path.glob("out/viewer-audio/*"))
