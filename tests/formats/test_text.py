import bz2
import gzip
import io
import lzma
import random

import pytest

from polykern.cli.compress import read_start
from polykern.core.errors import FormatError, InputError, InputTypeError, LimitError
from polykern.core.limits import limits
from polykern.core.model import Domain, Model
from polykern.formats.text import Lines, decode, encode, located, read_text

TEXT = "min: -1 café\n\n+2 x >= 1 ;\n"
PACKINGS = pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, end):
    assert decode(TEXT.replace("\n", end).encode(encoding), "f") == TEXT


def test_utf_8_is_read_as_what_it_is_however_odd_it_looks():
    rng = random.Random(1)
    alphabets = ["\\*+-<=>[]~#$% \n", "x1 +", "aé", "aЖ重ä€\U0001f600 ", "# coding: cp1252\né"]
    for _ in range(200):
        text = "".join(rng.choices(rng.choice(alphabets), k=rng.choice([1, 2, 6, 40, 3000])))
        assert decode(text.encode(), "f") == text


def test_typography():
    assert decode("\u22121\xa0\u20132\u202f\u200b3\u2028".encode(), "f") == "-1 -2 3\n"


@PACKINGS
def test_compression_is_found_by_content_and_written_by_extension(suffix, module):
    data = random.Random(1).randbytes(100_000).hex() + "0" * 300_000
    assert decode(module.compress(data.encode()) * 2, "plain.txt") == data * 2
    assert module.decompress(encode(TEXT, f"a.lp.{suffix.upper()}")).decode() == TEXT


def test_gzip_holds_no_time():
    assert encode(TEXT, "a.gz")[3:8] == bytes(5)


@PACKINGS
def test_cut_or_damaged_compression(suffix, module):
    data = module.compress(TEXT.encode())
    for size in range(10, len(data)):
        with pytest.raises(FormatError, match="cut off"):
            decode(data[:size], "f")
    with pytest.raises(FormatError, match="damaged"):
        decode(data + b"?" + data[1:], "f")


@PACKINGS
def test_unpacked_size_is_limited(suffix, module):
    with limits(file_bytes=10_000), pytest.raises(LimitError, match=r"^f: the unpacked size"):
        decode(module.compress(b" " * 10**6), "f")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04..", "zip"),
        (b"one\ntwo\nthree\0", "f:3: .*zero"),
        (b"\xef\xbb\xbf12 \xe9", "damaged"),
        (TEXT.encode("utf-16")[:-1], "cut"),
    ],
)
def test_what_is_not_text(data, cause):
    with pytest.raises(FormatError, match=cause):
        decode(data, "f")


def test_files_and_standard_input(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    assert read_text("-") == TEXT
    for path in (tmp_path, tmp_path / "absent", "a\0b"):
        with pytest.raises(FormatError, match="cannot read"):
            read_text(path)
    with pytest.raises(InputTypeError):
        read_text(3)


def test_errors_get_their_place():
    lines = Lines("a\n\n  \nb\n")
    with pytest.raises(FormatError, match=r"^f:4: b$"), located("f", lambda: lines.number):
        raise InputError(list(lines)[-1])


def test_a_start_may_name_a_variable_that_opens_like_a_comment(tmp_path):
    (tmp_path / "start").write_text('# a comment\n#x 1\n"say ""a,b""",2\nflow[a,b],3\n')
    values = {"#x": 1, 'say "a,b"': 2, "flow[a,b]": 3}
    assert read_start(str(tmp_path / "start"), Model(dict.fromkeys(values, Domain(0, 9)))) == values
