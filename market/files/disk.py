"""The one place where a file's bytes become UTF-8 text with plain line ends, within a size limit."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from bidboard.market.errors import InputError, warn
from bidboard.market.outputs import note_input

MIB = 1 << 20
MAX_BYTES = 1024 * MIB
MAX_TABLE_BYTES = 256 * MIB  # CSV, JSON and xlsx, whose cells become Python objects.
MAX_SETTINGS_BYTES = MIB
MAX_NESTING = 32
MAX_RATIO = 100  # Real auctions pack 3 to 30 times smaller; a run of one byte, 1,000 times.
ANY_RATIO_BYTES = 8 * MIB

_KEPT_UNMEASURED = 32 * MIB
_FENCE = b"```"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = tuple(space.encode() for space in "\u00a0\u2007\u202f")
_INVISIBLE = tuple(mark.encode() for mark in "\ufeff\u200b\u200e\u200f")
# Among bytes that are not UTF-8: one that Windows-1252 lacks, or a run that no Western word has.
_NOT_WESTERN = re.compile(
    "[\udc81\udc8d\udc8f\udc90\udc9d]|(?=[^\0-\x7f]{4})[^\0-\x7f]{0,3}[\udc80-\udcff]"
)
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_CONTROL = re.compile("[\b\t\n\f\r\x1b]")
GIVE_ENCODING = "give its encoding with --encoding"
BACKSLASH_ADVICE = (
    "in double quotes a backslash starts an escape; write a Windows path in single quotes, "
    r"as 'C:\data\bids.csv', or with forward slashes"
)


def check_size(name: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(f"{name}: it holds more than the limit of {most // MIB:,} MiB")


def check_unpacked(name: str, size: int, packed: int, most: int) -> None:
    check_size(name, size, most)
    if size > max(ANY_RATIO_BYTES, MAX_RATIO * packed):
        raise InputError(
            f"{name}: it unpacks to more than the limit of {MAX_RATIO} times its size; "
            "if it is sound, save it as plain text"
        )


def too_deep(name: str) -> InputError:
    return InputError(f"{name}: it is nested too deeply; the limit is {MAX_NESTING} levels")


def read_text(path: str | os.PathLike[str]) -> bytes:
    """A file's text, gzipped or not. Bytes of an unmarked code page are left for `decode`."""
    return as_text(os.fspath(path), read_bytes(path))


def read_bytes(path: str | os.PathLike[str], most: int = MAX_BYTES) -> bytes:
    """At most `most` bytes, unpacked if they are gzipped."""
    note_input(name := os.fspath(path))
    try:
        with open(path, "rb") as file:
            check_size(name, size := os.fstat(file.fileno()).st_size, most)
            chunks = [file.read(size)]
            while chunk := file.read(MIB):  # A pipe has no size.
                check_size(name, size := size + len(chunk), most)
                chunks.append(chunk)
    except OSError as error:
        raise _unreadable(name, error) from None
    data = b"".join(chunks)
    return _gunzipped(name, data, most) if data.startswith(b"\x1f\x8b") else data


def as_text(name: str, data: bytes, encoding: str | None = None) -> bytes:
    data = _as_utf8(name, data, encoding)
    if (place := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, place) + 1
        raise InputError(f"{name}: this is not a text file: line {line} holds a NUL byte")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        for space in _ODD_SPACES:
            data = data.replace(space, b" ")
        for mark in _INVISIBLE:
            data = data.replace(mark, b"")
    if data.startswith(_FENCE) and data.rstrip().endswith(b"\n" + _FENCE):  # Copied from Markdown.
        data = data[data.index(b"\n") : data.rindex(_FENCE)]
    return data.removesuffix(b"\x1a")


def decode(name: str, text: bytes, remedy: str = GIVE_ENCODING) -> str:
    """Bytes that are not UTF-8 are taken as Windows-1252, aloud, if they look like its letters."""
    try:
        return text.decode()
    except UnicodeDecodeError as error:
        line = text.count(b"\n", 0, error.start) + 1
    escaped = text.decode(errors="surrogateescape")
    if _NOT_WESTERN.search(escaped):
        raise InputError(f"{name}:{line}: this is neither UTF-8 nor Windows-1252; {remedy}")
    warn(f"{name}:{line}: this is not UTF-8, and is read as Windows-1252; if it is not, {remedy}")
    return _STRAY_BYTES.sub(
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252"), escaped
    ).replace("\u00a0", " ")


def write_text(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a whole file or nothing, gzipped if its name ends in .gz."""
    target = Path(path)
    if target.suffix.lower() == ".gz":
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


def path_advice(path: str) -> str:
    """What to add when a file is not found, if its path shows what an escape has left of it."""
    control = _CONTROL.search(path)
    return f"; the path holds {control[0]!r}: {BACKSLASH_ADVICE}" if control else ""


def _unreadable(path: str, error: OSError) -> InputError:
    shown = _CONTROL.sub(lambda control: repr(control[0])[1:-1], path)
    return InputError(f"{shown}: cannot read it: {error.strerror or error}{path_advice(path)}")


def _gunzipped(name: str, data: bytes, most: int) -> bytes:
    """A large file is measured before any of it is kept, so a refusal costs no memory."""

    def chunks() -> Iterator[bytes]:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while chunk := stream.read(MIB):
                yield chunk

    try:
        kept, size = [], 0
        for chunk in chunks():
            check_unpacked(name, size := size + len(chunk), len(data), most)
            if size <= _KEPT_UNMEASURED:
                kept.append(chunk)
        return b"".join(kept if size <= _KEPT_UNMEASURED else chunks())
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: the gzip data is damaged or cut off: {error}") from None


def _as_utf8(name: str, data: bytes, given: str | None) -> bytes:
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), given)
    if encoding is None and len(data) >= 4 and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None or data.startswith(codecs.BOM_UTF8):
        return data
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"{name}: unknown encoding {encoding!r}; try one such as cp1252") from None
    except ValueError:
        raise InputError(f"{name}: this is not a text file: it is not valid {encoding}") from None
