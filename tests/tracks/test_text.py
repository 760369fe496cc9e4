import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchgauge.errors import InputError
from pitchgauge.files.text import decode_text, read_text

ENCODINGS = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@given(
    st.text(st.characters(categories=["L", "N", "P"]), max_size=8),
    st.sampled_from(ENCODINGS),
    st.sampled_from(["", "\ufeff"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "\x1a"]),
)
def test_every_way_of_saving_gives_the_same_text(word, encoding, mark, line_end, ending):
    text = f'draws = 3\nsample_rate = 16000\ntitle = "{word}"\n'
    assert decode_text((mark + text.replace("\n", line_end) + ending).encode(encoding), "x") == text


def test_a_code_page_is_accepted_only_where_it_is_harmless():
    assert decode_text("a = 1 # café\n".encode("cp1252"), "x") == "a = 1 # café\n"
    saved = 'a = 1\nb = "#café"\n'.encode("cp1252")
    with pytest.raises(InputError, match=r"x, line 2.*UTF-8"):
        decode_text(saved, "x")
    assert "café" in decode_text(saved, "x", any_code_page=True)


def test_what_is_not_a_text_file_is_named(tmp_path):
    (tmp_path / "sound").write_bytes(b"RIFF\x24\x08\x00\x00WAVEfmt ")
    (tmp_path / "large").write_bytes(b"x" * 101)
    causes = {"absent": "no such file", "": "is a folder", "sound": "a WAV file", "large": "too large: 101"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name, limit_bytes=100)
