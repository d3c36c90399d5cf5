"""A workbook means the same however a program spells its XML, and other kinds say what they are."""

import io
import re
import zipfile

import pytest

import bidboard
from bidboard import InputError

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
RECALCULATE = '<calcPr fullCalcOnLoad="1"/>'
SPELLINGS = {
    "plain": str.encode,
    "prefixed": lambda xml: (
        re.sub(r"<(/?)(?=\w)", r"<\1ss:", xml).replace("xmlns=", "xmlns:ss=").encode()
    ),
    "loose": lambda xml: re.sub(r'="([^"]*)"', r" =\n'\1'", xml).replace("'1'", "'&#49;'").encode(),
    "utf-16": lambda xml: xml.encode("utf-16"),
}


def inline(xml):
    return f'<c t="inlineStr"><is>{xml}</is></c>'


def text(words):
    return inline(f"<t>{words}</t>")


def parts(goods, *, status="", shared="", title="Bids", calculation="", **more):
    """Of a workbook with one bid, whose cells are given as XML."""
    titles = "".join(map(text, ("Price", "Lots", "Status")))
    rows = f"<row>{titles}</row><row><c><v>5</v></c>{goods}{status}</row>"
    sheets = f'<sheets><sheet name="{title}" sheetId="1" r:id="a"/></sheets>'
    return {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
        f'<Override PartName="/book.xml" ContentType="{TYPE}.sheet.main+xml"/>'
        f'<Override PartName="/words.xml" ContentType="{TYPE}.sharedStrings+xml"/></Types>',
        "_rels/book.xml.rels": f'<Relationships xmlns="{PACKAGE}/relationships">'
        f'<Relationship Id="a" Type="{LINKS}/worksheet" Target="/bids.xml"/></Relationships>',
        "book.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">'
        f"<workbookPr/>{sheets}{calculation}</workbook>",
        "bids.xml": f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>',
        "words.xml": f'<sst xmlns="{MAIN}"><si>{shared}</si></sst>',
    } | {f"{name}.xml": xml for name, xml in more.items()}


def zipped(parts, spell=str.encode):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, spell(xml))
    return data.getvalue()


@pytest.fixture(params=SPELLINGS)
def goods_in(request, tmp_path):
    def goods_in(parts, **options):
        (tmp_path / "in").write_bytes(zipped(parts, SPELLINGS[request.param]))
        return list(bidboard.read(tmp_path / "in", **options).bid(0).goods)

    return goods_in


@pytest.mark.parametrize(
    ("saved", "goods"),
    [
        ("up_x000D_\ndown", ["up", "down"]),
        ("up_x000d_down_x000A_", ["up", "down"]),
        ("up&#13;down", ["up", "down"]),
        ("_x005F_x000D_", ["_x000D_"]),
        ("_x005F_x005F_", ["_x005F_"]),
        ("box005F_a", ["box005F_a"]),
        ("_xD83D__xDE00_;_xD83D_", ["\U0001f600", "_xD83D_"]),
    ],
)
def test_escapes_are_decoded_once_in_every_kind_of_string(goods_in, saved, goods):
    for string in f"<t>{saved}</t>", f"<r><rPr><b/></rPr><t>{saved}</t></r><rPh><t>no</t></rPh>":
        assert goods_in(parts(inline(string))) == goods
        assert goods_in(parts('<c t="s"><v>0</v></c>', shared=string)) == goods
    assert goods_in(parts(f'<c t="str"><f>X1</f><v>{saved}</v></c>')) == goods


def test_a_sheet_is_chosen_by_the_title_that_is_shown(goods_in):
    assert goods_in(parts(text("a"), title="Day_x0020_1"), sheet="Day 1") == ["a"]


@pytest.mark.parametrize("is_shared", [False, True])
def test_struck_text_is_seen(goods_in, is_shared):
    string = '<r><rPr><strike val="0"/></rPr><t>a;</t></r><r><rPr><strike/></rPr><t>b</t></r>'
    book = parts('<c t="s"><v>0</v></c>', shared=string) if is_shared else parts(inline(string))
    with pytest.raises(InputError, match="cell B2 is struck through"):
        goods_in(book)
    assert (goods_in(book, struck="skip"), goods_in(book, struck="read")) == (["a"], ["a", "b"])


def test_a_struck_style_is_seen_in_a_part_of_any_name(goods_in):
    looks = (
        f'<styleSheet xmlns="{MAIN}"><fonts><font/><font><strike/></font></fonts>'
        "<fills><fill><patternFill/></fill></fills><borders><border/></borders>"
        '<cellXfs><xf fontId="0"/><xf fontId="1"/></cellXfs></styleSheet>'
    )
    with pytest.raises(InputError, match="cell B2 is struck through"):
        goods_in(parts(text("a").replace("<c", '<c s="1"'), looks=looks))


@pytest.mark.parametrize(
    ("result", "calculation"),
    [("", ""), ("<v/>", RECALCULATE), ("<v>0</v>", RECALCULATE)],
)
def test_a_text_formula_that_was_never_calculated(goods_in, result, calculation):
    status = f'<c t="str"><f>X1</f>{result}</c>'
    with pytest.raises(InputError, match="cell C2 holds the formula '=X1', which was never"):
        goods_in(parts(text("a"), status=status, calculation=calculation))


def test_a_text_formula_may_come_out_empty(goods_in):
    assert goods_in(parts(text("a"), status='<c t="str"><f>X1</f><v/></c>')) == ["a"]


@pytest.mark.parametrize(
    ("root", "words"),
    [
        ("comments", "<r><t>with</t></r><r><t>drawn</t></r>"),
        ("comments", "<t>Ann:_x000A_withdrawn</t>"),
        ("ThreadedComments", "&#119;ithdrawn"),
    ],
)
def test_a_comment_is_read_as_it_is_shown(goods_in, root, words):
    def book(words):
        author = "<author>Cancelled orders desk</author>"
        return parts(
            text("a"), notes=f'<{root} xmlns="{MAIN}">{author}<text>{words}</text></{root}>'
        )

    assert goods_in(book("")) == ["a"]
    with pytest.raises(InputError, match="comment says 'withdrawn'"):
        goods_in(book(words))


def test_strict_open_xml_is_named(goods_in):
    strict = "http://purl.oclc.org/ooxml/spreadsheetml/main"
    with pytest.raises(InputError, match=r"Strict Open XML, .* save it as an Excel Workbook"):
        goods_in({name: xml.replace(MAIN, strict) for name, xml in parts(text("a")).items()})


COMPOUND = bytes.fromhex("d0cf11e0a1b11ae1")
OTHER_KINDS = {
    r"OpenDocument file \(.ods\).* save it as": zipped({"mimetype": "", "content.xml": ""}),
    r"\(.xlsb\).* save it as": zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}),
    "Apple Numbers .* export it": zipped({"Index/Document.iwa": ""}),
    "another kind of Office document": zipped({"[Content_Types].xml": "", "word/a.xml": "<a/>"}),
    "unpack it first": zipped({"bids.csv": ""}),
    r"\(.xls\).* save it as": COMPOUND + "Workbook".encode("utf-16-le"),
    "encrypted; .* without a password": COMPOUND + "EncryptedPackage".encode("utf-16-le"),
    "XML or HTML, .* save it as": b"<html><table><tr><td>Price</td></tr></table></html>",
}


@pytest.mark.parametrize("message", OTHER_KINDS)
def test_another_kind_of_file_is_named_whatever_it_is_called(tmp_path, message):
    (tmp_path / "in.xlsx").write_bytes(OTHER_KINDS[message])
    with pytest.raises(InputError, match=message):
        bidboard.read(tmp_path / "in.xlsx")
