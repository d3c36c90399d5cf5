"""Looks over a workbook's zip archive before any sheet is read.

XML may have any prefixes, quotes and encoding, and a part any name. So a part is known by its
root element, and only an XML parser looks into it.
"""

import contextlib
import io
import zipfile
from typing import IO
from xml.parsers import expat

import attrs

from bidboard.market.errors import InputError
from bidboard.market.files.disk import MAX_TABLE_BYTES, check_unpacked
from bidboard.market.files.words.prose import BARRING_COMMENT
from bidboard.market.files.workbooks.strings import (
    elements,
    is_true,
    local_name,
    text_in,
    unescaped,
)

SAVE_AS = "open it in a spreadsheet program, and save it as an Excel Workbook (.xlsx) or as CSV"
_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"  # The container of old Office files, and of encrypted new ones.
_STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/"


@attrs.frozen
class Signs:
    """What the whole workbook shows of its formulas and styles.

    Programs that cannot calculate save 0 for each formula.
    """

    asks_to_calculate: bool
    has_calculated: bool
    styles: str | None  # The name of the part that holds them.


def is_workbook(data: bytes) -> bool:
    """Whether it is packed as one, even of a kind that is refused."""
    return data.startswith((_ZIP, _COMPOUND))


def inspect(name: str, data: bytes) -> Signs:
    """Refuse what is no xlsx workbook, would swell, or bars a bid in a comment."""
    if data.startswith(_COMPOUND):
        raise InputError(f"{name}: {_compound_kind(data)}")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if cause := _other_kind(archive):
            raise InputError(f"{name}: {cause}")
        parts = archive.infolist()  # No more of a part is ever unpacked than is declared here.
        check_unpacked(name, sum(part.file_size for part in parts), len(data), MAX_TABLE_BYTES)
        by_root: dict[str, str] = {}
        for part in parts:
            if (root := _root(archive, part)).startswith(_STRICT):
                cause = "this workbook is in Strict Open XML, which bidboard does not read"
                raise InputError(f"{name}: {cause}; {SAVE_AS}")
            by_root[local_name(root)] = part.filename
            if local_name(root) in ("comments", "ThreadedComments"):
                with archive.open(part) as xml:
                    _check_comments(name, xml)
        if "workbook" not in by_root:
            raise ValueError("it holds no sheets; is it another kind of Office document?")
        with archive.open(by_root["workbook"]) as xml:
            asks = any(is_true(e.get("fullCalcOnLoad", "")) for e in elements(xml, "calcPr"))
    return Signs(asks, "calcChain" in by_root, by_root.get("styleSheet"))


def _compound_kind(data: bytes) -> str:
    if "EncryptedPackage".encode("utf-16-le") in data:
        return "this workbook is encrypted; open it, and save a copy without a password"
    return f"this is an old Excel workbook (.xls) or another old Office file; {SAVE_AS}"


def _other_kind(archive: zipfile.ZipFile) -> str | None:
    """The cause and the remedy, if the names of its parts show that it is no xlsx workbook."""
    names = set(archive.namelist())
    if "xl/workbook.bin" in names:
        return f"this is a binary Excel workbook (.xlsb), which bidboard does not read; {SAVE_AS}"
    if "[Content_Types].xml" in names:
        return None
    if "content.xml" in names and names & {"mimetype", "META-INF/manifest.xml"}:
        return f"this is an OpenDocument file (.ods), which bidboard does not read; {SAVE_AS}"
    if any(part.endswith(("Index/Document.iwa", "Index.zip")) for part in names):
        return (
            "this is an Apple Numbers file, which bidboard does not read; "
            "in Numbers, export it to Excel (.xlsx) or CSV"
        )
    return "this zip archive is not an xlsx workbook; unpack it first"


def _root(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> str:
    """The tag of a part's first element, or nothing if the part is a picture or not XML."""
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is packed in a way that Excel does not use")
    if part.filename.startswith("xl/media/"):  # An SVG picture may declare entities.
        return ""

    def refuse_entities(*_: object) -> None:
        raise zipfile.BadZipFile("it declares XML entities")

    tags: list[str] = []
    parser = expat.ParserCreate(namespace_separator="}")
    parser.EntityDeclHandler = refuse_entities
    parser.StartElementHandler = lambda tag, _: tags.append(tag)
    # The last two errors are for an encoding that the parser lacks.
    with archive.open(part) as xml, contextlib.suppress(expat.ExpatError, LookupError, ValueError):
        size = 1024
        while not tags and (chunk := xml.read(size := 2 * size)):
            parser.Parse(chunk)
    return tags[0] if tags else ""


def _check_comments(name: str, xml: IO[bytes]) -> None:
    """A note has runs of text, and a threaded comment has plain text."""
    for text in elements(xml, "text"):
        if barring := BARRING_COMMENT.search(f"{unescaped(text.text or '')}{text_in(text)}"):
            raise InputError(
                f"{name}: a cell's comment says {barring[0]!r}; say that in a "
                "'status' column if it bars a bid, and delete the comment"
            )
