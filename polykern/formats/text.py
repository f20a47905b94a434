"""From a file to its text and back: compression, encodings, and the place of an error."""

from __future__ import annotations

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import IO, Any

from polykern.core.errors import FormatError, InputError, InputTypeError, LimitError
from polykern.core.limits import require
from polykern.core.numbers import printable
from polykern.core.saving import PathLike

_CHUNK = 1 << 16
#: By extension: the name, the first bytes and the module of each compression.
_COMPRESSIONS: dict[str, tuple[str, bytes, Any]] = {
    ".gz": ("gzip", rb"\x1f\x8b", gzip),
    ".bz2": ("bzip2", rb"BZh[1-9](?:1AY&SY|\x17rE8P)", bz2),
    ".xz": ("xz", rb"\xfd7zXZ", lzma),
}
#: bz2 and lzma stop in silence at a damaged later stream, so a last one with these bytes must come through.
_LAST = b"\0the end\0"
_FOREIGN = {b"PK\x03\x04": "a zip archive or a spreadsheet workbook", b"\x28\xb5\x2f\xfd": "zstd data"}
#: In order of preference. Other code pages would give the bytes of a minus or a space another meaning.
_BYTE_ENCODINGS = ["ascii", "utf_8", "cp1252", "latin_1"]
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
#: charset-normalizer's measure of mess, which is made for prose. Formulas stay below this, and UTF-16 that
#: is taken byte by byte has 4.
_MESS = 3.0
_PLAIN = {
    " ": re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]"),
    "-": re.compile("[\u2010-\u2013\u2212\ufe63\uff0d]"),
    "\n": re.compile("[\x85\u2028\u2029]"),
    "": re.compile("[\u200b\u200e\u200f\u2060\ufeff]"),
}


def label(path: PathLike) -> str:
    """Return how messages name ``path``."""
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"path: expected a file name, not {type(path).__name__}")
    name = os.fsdecode(path)
    return "<stdin>" if name == "-" else printable(name)


def extension(path: PathLike) -> str:
    """Return the extension in lower case, without its dot, looking through that of a compression.

    >>> extension("runs/Model.OPB.gz")
    'opb'
    """
    name = PurePath(label(path).lower())
    return (PurePath(name.stem) if name.suffix in _COMPRESSIONS else name).suffix[1:]


@contextlib.contextmanager
def located(path: PathLike | None = None, line: Callable[[], int | None] = lambda: None) -> Iterator[None]:
    """Give the input errors raised inside a file name and the line ``line()``, unless they have them.

    A :class:`LimitError` stays one; every other becomes a :class:`FormatError`.
    """
    try:
        yield
    except InputError as error:
        found = vars(error)
        cause, name = printable(found.get("cause") or str(error)), None if path is None else label(path)
        placed = FormatError(cause, found.get("path") or name, found.get("line") or line())
        if not isinstance(error, LimitError):
            raise placed from None
        found.update(vars(placed))
        error.args = (str(placed),)
        raise


def line_at(text: str, position: int) -> int:
    """Return the number of the line that holds a position."""
    return text.count("\n", 0, position) + 1


class Lines:
    """The lines of a text that are not blank, one at a time; ``number`` is that of the last one given."""

    def __init__(self, text: str) -> None:
        self.number = 1
        self._lines = self._split(text)

    def _split(self, text: str) -> Iterator[str]:
        position = 0
        for match in re.finditer(r"[^\n]+", text):
            if not match[0].isspace():
                self.number += text.count("\n", position, match.start())
                position = match.end()
                yield match[0]

    def __iter__(self) -> Iterator[str]:
        return self._lines


def _drain(stream: IO[Any], what: str = "the size of the file") -> bytes:
    data = bytearray()
    while chunk := stream.read(_CHUNK):
        data += chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        require("file_bytes", len(data), what)
    return bytes(data)


def read_bytes(path: PathLike) -> bytes:
    """Return the bytes of a file as they are stored; ``-`` is standard input."""
    with located(path):
        if label(path) == "<stdin>":
            return _drain(getattr(sys.stdin, "buffer", sys.stdin))
        try:
            with open(path, "rb") as stream:
                return _drain(stream)
        except LimitError:
            raise
        except (OSError, ValueError) as error:
            raise FormatError(f"cannot read: {getattr(error, 'strerror', None) or error}") from None


def _unpacked(data: bytes) -> bytes:
    for name, magic, module in _COMPRESSIONS.values():
        if re.match(magic, data):
            stream, data = module.open(io.BytesIO(data + module.compress(_LAST))), b""
            with contextlib.suppress(OSError, EOFError, zlib.error, lzma.LZMAError):
                data = _drain(stream, "the unpacked size of the file")
            if not data.endswith(_LAST):
                raise FormatError(f"the {name} data is damaged or cut off")
            return data.removesuffix(_LAST)
    return data


def characters(data: bytes) -> str:
    """Return the text in ``data`` as it stands, in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    from charset_normalizer import from_bytes

    for magic, name in _FOREIGN.items():
        if data.startswith(magic):
            raise FormatError(f"this is {name}; unpack it, or save it as text")
    encodings = [*_BYTE_ENCODINGS, *_WIDE_ENCODINGS]
    matches = from_bytes(data, threshold=_MESS, cp_isolation=encodings, preemptive_behaviour=False)
    best = min(matches, key=lambda each: [*_BYTE_ENCODINGS, each.encoding].index(each.encoding), default=None)
    if best is None or (data.startswith(codecs.BOM_UTF8) and not best.bom):
        raise FormatError("this is not a text file, or its text is damaged or cut off")
    return str(best)


def decode(data: bytes, path: PathLike) -> str:
    r"""Return the text in ``data``, unpacked, with plain spaces, minus signs and line ends.

    Tabs stay. ``path`` is for messages.

    >>> decode("1\xa0\u22122\r\n".encode("utf-16"), "numbers.txt")
    '1 -2\n'
    """
    with located(path):
        require("file_bytes", len(data), "the size of the file")
        text = characters(_unpacked(data)).removesuffix("\x1a")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        for character in () if text.isascii() else set(text):
            for plain, pattern in _PLAIN.items():
                if pattern.match(character):
                    text = text.replace(character, plain)
        if (zero := text.find("\0")) >= 0:
            raise FormatError("this is not a text file: it holds a zero byte", line=line_at(text, zero))
    return text


def read_text(path: PathLike) -> str:
    """Return the text of a file, as :func:`decode` gives it; ``-`` is standard input."""
    return decode(read_bytes(path), path)


def encode(text: str, path: PathLike) -> bytes:
    """Return ``text`` as UTF-8, compressed if ``path`` ends in .gz, .bz2 or .xz; the same on every run."""
    suffix, data = PurePath(label(path).lower()).suffix, text.encode()
    if suffix == ".gz":
        return gzip.compress(data, compresslevel=6, mtime=0)
    return _COMPRESSIONS[suffix][2].compress(data) if suffix in _COMPRESSIONS else data
