"""The one way of reading text, however it was saved, and of compressing what is written."""

from __future__ import annotations

import bz2
import codecs
import contextlib
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import IO, Any, NamedTuple

from polykern.core.errors import FormatError, InputError, InputTypeError, LimitError
from polykern.core.limits import require
from polykern.core.saving import PathLike

__all__ = ["Lines", "decode", "encode", "extension", "label", "located", "read_bytes", "read_text"]


class _Packing(NamedTuple):
    name: str
    magic: re.Pattern[bytes]
    unpacker: Callable[[], Any]
    pack: Callable[[bytes], bytes]


_CHUNK = 1 << 16
_GZIP = 31  # zlib's code for a gzip header, which it writes without a time or a file name
_PACKINGS = {
    ".gz": _Packing(
        "gzip",
        re.compile(rb"\x1f\x8b"),
        lambda: zlib.decompressobj(_GZIP),
        lambda data: zlib.compress(data, wbits=_GZIP),
    ),
    ".bz2": _Packing("bzip2", re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P)"), bz2.BZ2Decompressor, bz2.compress),
    ".xz": _Packing(
        "xz", re.compile(rb"\xfd7zXZ"), lambda: lzma.LZMADecompressor(memlimit=1 << 28), lzma.compress
    ),
}
_FOREIGN = {b"PK\x03\x04": "a zip archive or a spreadsheet workbook", b"\x28\xb5\x2f\xfd": "zstd data"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows-1252, with Latin-1 in its five gaps: every byte has a character of its own.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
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
    return "<stdin>" if name == "-" else name


def extension(path: PathLike) -> str:
    """Return the extension in lower case, without its dot, looking through that of a compression.

    >>> extension("runs/Model.OPB.gz")
    'opb'
    """
    name = PurePath(label(path).lower())
    return (PurePath(name.stem) if name.suffix in _PACKINGS else name).suffix[1:]


@contextlib.contextmanager
def located(path: PathLike, line: Callable[[], int | None] = lambda: None) -> Iterator[None]:
    """Give the input errors raised inside a file name and, unless they have one, the line ``line()``.

    A :class:`LimitError` stays one; every other becomes a :class:`FormatError`.
    """
    try:
        yield
    except FormatError as error:
        if error.path is not None:
            raise
        raise FormatError(error.cause, label(path), error.line or line()) from None
    except InputError as error:
        placed = FormatError(str(error), label(path), getattr(error, "line", None) or line())
        raise (LimitError(str(placed)) if isinstance(error, LimitError) else placed) from None


class Lines:
    """The lines of a text that are not blank, one at a time; ``number`` is that of the last one given."""

    def __init__(self, text: str) -> None:
        self.number: int | None = None
        self._lines = self._split(text)

    def _split(self, text: str) -> Iterator[str]:
        number, position = 1, 0
        for match in re.finditer(r"[^\n]+", text):
            if not match[0].isspace():
                number += text.count("\n", position, match.start())
                self.number, position = number, match.end()
                yield match[0]

    def __iter__(self) -> Iterator[str]:
        return self._lines


def _drain(stream: IO[Any]) -> bytes:
    data = bytearray()
    while chunk := stream.read(_CHUNK):
        data += chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        require("file_bytes", len(data), "the size of the file")
    return bytes(data)


def read_bytes(path: PathLike) -> bytes:
    """Return the bytes of a file as they are stored; ``-`` is standard input."""
    name = label(path)
    with located(path):
        try:
            if os.fspath(path) == "-":
                return _drain(getattr(sys.stdin, "buffer", sys.stdin))
            with open(path, "rb") as stream:
                return _drain(stream)
        except OSError as error:
            raise FormatError(f"cannot read: {error.strerror or error}") from None
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise FormatError(f"cannot read {name!r}: {error}") from None


def _unpack(data: bytes, packing: _Packing) -> bytes:
    """Unpack every stream; the standard library's file objects would skip a damaged later one."""
    result, unpacker = bytearray(), None
    for start in range(0, len(data), _CHUNK):
        pending = data[start : start + _CHUNK]
        while pending := pending if unpacker else pending.lstrip(b"\0"):
            unpacker = unpacker or packing.unpacker()
            while True:
                piece = unpacker.decompress(pending, _CHUNK)
                result += piece
                require("file_bytes", len(result), "the unpacked size of the file")
                pending = getattr(unpacker, "unconsumed_tail", b"")
                if unpacker.eof or not (piece or pending):
                    break
            if unpacker.eof:
                pending, unpacker = unpacker.unused_data, None
    if unpacker:
        raise FormatError(f"the {packing.name} data is cut off")
    return bytes(result)


def _unpacked(data: bytes) -> bytes:
    for packing in _PACKINGS.values():
        if packing.magic.match(data):
            try:
                return _unpack(data, packing)
            except (OSError, zlib.error, lzma.LZMAError) as error:
                raise FormatError(f"the {packing.name} data is damaged ({error})") from None
    return data


def _marked_encoding(data: bytes) -> str | None:
    """Tell the encoding from a byte-order mark, or UTF-16 from its zero bytes."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > max(len(high) // 4, 8 * low.count(0)):
            return encoding
    return None


def characters(data: bytes) -> str:
    """Return the text in ``data`` as it stands: by its byte order mark, else as UTF-8 or Windows-1252."""
    for magic, kind in _FOREIGN.items():
        if data.startswith(magic):
            raise FormatError(f"this is {kind}; unpack it, or save it as text")
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise FormatError(f"the {encoding.upper()} text is damaged or cut off ({error.reason})") from None
        return codecs.charmap_decode(data, "strict", _LEGACY)[0]


def decode(data: bytes, path: PathLike) -> str:
    r"""Return the text in ``data``, unpacked, with plain spaces, minus signs and line ends.

    Tabs stay. Text that is neither marked nor UTF-8 is taken as Windows-1252. ``path`` is for messages.

    >>> decode("1\xa0\u22122\r\n".encode("utf-16"), "numbers.txt")
    '1 -2\n'
    """
    with located(path):
        require("file_bytes", len(data), "the size of the file")
        text = characters(_unpacked(data)).removesuffix("\x1a")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if not text.isascii():
            for plain, pattern in _PLAIN.items():
                for character in _distinct(pattern, text):
                    text = text.replace(character, plain)
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise FormatError("this is not a text file: it holds a zero byte", line=line)
    return text


def _distinct(pattern: re.Pattern[str], text: str) -> list[str]:
    return [character for character in set(text) if pattern.match(character)] if pattern.search(text) else []


def read_text(path: PathLike) -> str:
    """Return the text of a file, as :func:`decode` gives it; ``-`` is standard input."""
    return decode(read_bytes(path), path)


def encode(text: str, path: PathLike) -> bytes:
    """Return ``text`` as UTF-8, compressed if ``path`` ends in .gz, .bz2 or .xz; the same on every run."""
    packing = _PACKINGS.get(PurePath(label(path).lower()).suffix)
    return packing.pack(text.encode()) if packing else text.encode()
