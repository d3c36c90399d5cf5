"""The one place where a file's bytes become UTF-8 text with plain line ends."""

import codecs
import gzip
import os
import zlib
from pathlib import Path

from bidboard.market.errors import InputError

MAX_BYTES = 2 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = tuple(space.encode() for space in "\u00a0\u2007\u202f")
_INVISIBLE = tuple(mark.encode() for mark in "\ufeff\u200b\u200e\u200f")


def read_text(path: str | os.PathLike[str]) -> bytes:
    """A file's text, gzipped or not. Bytes of an unmarked code page are left as they are."""
    data = _decoded(path, _unpacked(path))
    if b"\0" in data:
        raise InputError(f"{path}: this is not a text file")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        for space in _ODD_SPACES:
            data = data.replace(space, b" ")
        for mark in _INVISIBLE:
            data = data.replace(mark, b"")
    return data.removesuffix(b"\x1a")


def write_text(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a whole file or nothing, gzipped if its name ends in .gz."""
    target = Path(path)
    if target.suffix == ".gz":
        data = gzip.compress(data, 6, mtime=0)
    partial = target.parent / f".{target.name}.{os.getpid()}.partial"
    try:
        if target.exists() and not target.is_file():  # A pipe or a device must not be replaced.
            target.write_bytes(data)
            return
        try:
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def _unpacked(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            chunks, size = [], 0
            while chunk := stream.read(1 << 24):
                chunks.append(chunk)
                size += len(chunk)
                if size > MAX_BYTES:
                    raise InputError(f"{path}: it holds more than {MAX_BYTES >> 30} GiB of text")
            return b"".join(chunks)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip data is damaged or cut off: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from None


def _decoded(path: str | os.PathLike[str], data: bytes) -> bytes:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) >= 4 and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None:
        return data
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: this is not a text file: it is not valid {error.encoding}"
        ) from None
