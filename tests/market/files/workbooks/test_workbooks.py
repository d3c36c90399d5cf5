"""What a workbook shows is not always what its cells hold, and its rules may be on other sheets."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import bidboard
from bidboard import InputError, InputWarning

ROWS = [["Bidder", "Lots", "Price"], ["Ann", "A", 5], ["Bob", "A;B", 9], ["Ann", "B", 3]]
BIDS = [("Ann", "A", 5), ("Bob", "AB", 9), ("Ann", "B", 3)]
WIDE = [["Bidder", "A", "B", "Price"], ["Ann", 1, 0, 5], ["Bob", 1, 1, 9], ["Ann", 0, 1, 3]]


class Workbook:
    def __init__(self, path):
        self.path, self.book, self.changes = path, openpyxl.Workbook(), []

    def sheet(self, title, rows):
        sheet = self.book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        return sheet

    def read(self, **options):
        self.book.save(data := io.BytesIO())
        with zipfile.ZipFile(data) as source, zipfile.ZipFile(self.path, "w") as archive:
            for name in source.namelist():
                part = source.read(name).replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
                for old, new in self.changes:
                    part = part.replace(old, new)
                archive.writestr(name, part)
        return bidboard.read(self.path, **options)

    def bids(self, **options):
        return [(b.bidder, "".join(sorted(b.goods)), b.price) for b in self.read(**options)]

    def limits(self, rule, **options):
        auction = self.read(**options)
        names = auction.good_names if rule in ("supply", "reserves") else auction.bidder_names
        stated = getattr(auction.rules, rule)
        return (
            {} if stated is None else {n: x for n, x in zip(names, stated, strict=True) if x == x}
        )

    def refuses(self, message, **options):
        with pytest.raises(InputError, match=message):
            self.read(**options)


@pytest.fixture
def book(tmp_path):
    return Workbook(tmp_path / "in")


@pytest.mark.parametrize("saved", [b"<v/>", b"<v>0</v>"])
@pytest.mark.parametrize("cell", ["A3", "B3", "C3"])
def test_a_formula_that_was_never_calculated_is_refused(book, cell, saved):
    book.sheet("Bids", ROWS)[cell] = "=4+5"
    book.changes = [(b"<v/>", saved)]
    book.refuses(rf"in\[Bids\]:3: cell {cell} holds the formula '=4\+5', which was never calc")


def test_calculated_formulas_are_read(book):
    sheet = book.sheet("Bids", ROWS)
    sheet["C3"], sheet["C4"] = "=4+5", "=3-3"
    book.changes = [(b"5</f><v/>", b"5</f><v>9</v>"), (b"<v/>", b"<v>0</v>")]
    book.refuses("cell C4 .* never calculated")
    book.changes.append((b'fullCalcOnLoad="1"', b""))
    assert [price for *_, price in book.bids()] == [5, 9, 0]


def test_errors_and_formulas_matter_only_where_they_are_read(book):
    sheet = book.sheet("Bids", [["=NOW()"], *ROWS, ["Total", None, "=SUM(C3:C5)"]])
    sheet["D2"], sheet["D3"], sheet["D4"] = "Notes", "#REF!", "=A1"
    book.sheet("Scratch", [["=1/0", "#N/A"]])
    with pytest.warns(InputWarning, match="totals is skipped"):
        assert book.bids() == BIDS
    sheet["A4"] = "#N/A"
    with pytest.warns(InputWarning):
        book.refuses("cell A4 holds the error #N/A")


@pytest.mark.parametrize("how", [b'hidden="1"', b'ht="0" customHeight="1"'])
def test_a_hidden_row_is_asked_about(book, how):
    sheet = book.sheet("Bids", ROWS)
    sheet.row_dimensions[9].hidden = True
    assert book.bids() == BIDS
    book.changes = [(b'<row r="3"', b'<row r="3" ' + how)]
    book.refuses(":3: the row is hidden .* --hidden skip .* --hidden read")
    assert (book.bids(hidden="skip"), book.bids(hidden="read")) == (BIDS[::2], BIDS)


@pytest.mark.parametrize("total", [17, 8])
def test_a_total_is_no_bid_whichever_rows_it_adds_up(book, total):
    book.sheet("Bids", [*ROWS, [None, "Total", total]]).row_dimensions[3].hidden = True
    with pytest.warns(InputWarning, match="totals is skipped"):
        assert book.bids(hidden="skip") == BIDS[::2]


def test_a_hidden_column_is_asked_about_unless_the_bids_need_it(book):
    sheet = book.sheet("Bids", ROWS)
    sheet.column_dimensions["A"].hidden = sheet.column_dimensions["D"].hidden = True
    assert book.bids() == BIDS
    sheet["D1"], sheet["D2"] = "Budget", 6
    book.refuses("the column 'Budget' is hidden; give --hidden")
    assert [book.limits("budgets", hidden=how) for how in ("skip", "read")] == [{}, {"Ann": 6}]


def test_hidden_sheets_of_bids(book):
    book.sheet("Old", ROWS[:2]).sheet_state = "hidden"
    book.refuses("only hidden sheets hold bids: 'Old'; choose one with --sheet")
    assert book.bids(sheet="Old") == BIDS[:1]
    book.sheet("New", ROWS)
    assert book.bids() == BIDS


@pytest.mark.parametrize("cells", [["A3", "B3", "C3"], ["C3"]])
def test_a_row_that_is_struck_through_is_asked_about(book, cells):
    sheet = book.sheet("Bids", ROWS)
    for cell in cells:
        sheet[cell].font = Font(strike=True)
    book.refuses(f"cell {cells[0]} is struck through; give --struck skip")
    assert (book.bids(struck="skip"), book.bids(struck="read")) == (BIDS[::2], BIDS)


def test_part_of_a_cell_may_be_struck_through(book):
    book.sheet("Bids", ROWS)
    book.changes = [(b"<t>A;B</t>", b"<r><t>A;</t></r><r><rPr><strike/></rPr><t>B</t></r>")]
    book.refuses("cell B3 is struck through")
    assert book.bids(struck="skip")[1] == ("Bob", "A", 9)


def test_a_merged_cell_holds_for_each_of_its_rows(book):
    rows = [
        ["Spring"],
        ROWS[0],
        ["Ann", "A", 5],
        [None, "B", 3],
        ["Bob", None, 2],
        [],
        ["Eve", "A", 1],
    ]
    sheet = book.sheet("Bids", rows)
    for cells in "A1:C1", "A3:A4", "B4:B5", "A7:A8", "B7:B8", "C7:C8":
        sheet.merge_cells(cells)
    assert book.bids() == [("Ann", "A", 5), ("Ann", "B", 3), ("Bob", "B", 2), ("Eve", "A", 1)]


def test_a_merged_price_is_paid_once(book):
    sheet = book.sheet("Bids", [ROWS[0], ["Bob", "A", 9], [None, "B"]])
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("C2:C3")
    book.refuses("cell C2 is a price merged over several rows.* 'bid id'")
    sheet["D1"], sheet["D2"], sheet["D3"] = "bid id", 1, 1
    assert book.bids() == [BIDS[1]]


def test_a_header_two_rows_high_and_a_mark_over_two_goods(book):
    sheet = book.sheet("Bids", [["Bidder", "Lots", None, "Price"], [None, "A", "B"], *WIDE[1:]])
    for cells in "A1:A2", "B1:C1", "D1:D2", "B4:C4":
        sheet.merge_cells(cells)
    assert book.bids() == BIDS


def test_goods_under_a_merged_title_are_not_dropped(book):
    sheet = book.sheet("Bids", [["Bidder", "Lots", None, "Price"], ["Bob", "A", "B", 9]])
    sheet.merge_cells("B1:C1")
    book.refuses("cell C2 is under a title that is merged")


@pytest.mark.parametrize(
    ("lots", "form", "last"),
    [
        ([101, 102, 101102], "#,##0", ("101", "102")),
        (["101;7", 101102103], "#,##0", ("101", "102", "103")),
        ([1, 101, 1001, 1101], "#,##0", ("1101",)),
        ([1, 101, 1001, 1101], "General", ("1101",)),
        ([4711, 4712], "General", ("4712",)),
        (["007;008", 7], "000", ("007",)),
        ([101, 102, 101102], "General", "may be one good or 101 and 102; format the column"),
        ([101102, 102103], "#,##0", "may be one good or 101 and 102"),
        ([101, 1101102103104105], "#,##0", "more digits"),
        ([1, 2, 1.2], "General", "format the column as text"),
        ([1, 2, datetime.datetime(2024, 1, 2)], "d-m", "format the column as text"),
    ],
)
def test_goods_stored_as_numbers(book, lots, form, last):
    sheet = book.sheet("Bids", [["Lots", "Price"], *([lot, 5] for lot in lots)])
    for cell in sheet["A"]:
        cell.number_format = form
    if isinstance(last, str):
        book.refuses(last)
    else:
        assert book.read().bid(-1).goods == last


@pytest.mark.parametrize("bids", [ROWS, WIDE])
@pytest.mark.parametrize("options", [{}, {"sheet": "Bids"}])
def test_sheets_of_lots_and_bidders_give_rules(book, bids, options):
    lots = [["Lot", "Acres", "Value", "Reserve price", "Supply"], ["A", 7, 9, "$4.50", 2]]
    book.sheet("Catalogue", [["Spring sale"], *lots, ["B", 8, 9, None, 1], ["Total", 15]])
    book.sheet("Bids", bids)
    people = [["Name", "Phone", "Budget", "Max lots"], ["ann", 123, 7.5, "no limit"]]
    book.sheet("People", [*people, ["Bob", 456, None, 1], ["Eve", 789, 1, 1]])
    assert book.bids(**options) == BIDS
    found = [book.limits(rule, **options) for rule in ("reserves", "supply", "budgets", "max_lots")]
    assert found == [{"A": 4.5}, {"A": 2, "B": 1}, {"Ann": 7.5}, {"Bob": 1}]
    assert book.limits("budgets", budgets={"Ann": 3}) == {"Ann": 3}


def test_a_sheet_of_lots_says_how_the_bids_are_read(book):
    book.sheet("Bids", [ROWS[0], ["Ann", "2x court", 5], ["Bob", "hall", 3]])
    book.sheet("Stock", [["Item", "Quantity"], ["court", 3], ["hall", 1], ["pool", 1]])
    auction = book.read(tender=True)
    assert (auction.bid(0).quantities, auction.good_names) == ((2,), ("court", "hall", "pool"))


def test_lots_are_matched_by_number_and_reserves_may_be_by_the_acre(book):
    book.sheet("Bids", [ROWS[0], ["Ann", 1, 5], ["Bob", "1;2", 9]])
    book.sheet("Lots", [["Lot", "Acres", "Reserve per acre"], ["Lot 1", 2, 3], ["Lot 2", 4, 1]])
    with pytest.warns(InputWarning, match="'1' is read as the good 'Lot 1'"):
        assert book.limits("reserves") == {"Lot 1": 6, "Lot 2": 4}


def test_the_title_of_a_sheet_says_what_its_amounts_are(book):
    book.sheet("Sheet1", ROWS)
    book.sheet("Reserves", [["Lot", "Price"], ["A", 6]])
    book.sheet("Budgets", [["Bidder", "Amount"], ["Ann", 7]])
    assert (book.limits("reserves"), book.limits("budgets")) == ({"A": 6}, {"Ann": 7})
    book.sheet("Withdrawn", [["Bob"]])
    book.refuses("'Bob' looks like a rule; give --may-not-win N")
    assert book.read(may_not_win=[1]).rules.may_not_win.tolist() == [1]


def test_choosing_a_sheet_does_not_drop_the_rules_on_another(book):
    book.sheet("Bids", ROWS)
    book.sheet("Entries", [["Seller", "Lot", "Value", "Reserve"], ["Zoe", "A", 9, 6]])
    book.refuses("choose one with --sheet")
    book.refuses("looks like a rule; state it with --reserve", sheet="Bids")


def test_withdrawn_lots_and_bidders(book):
    book.sheet("Bids", ROWS)
    book.sheet("Lots", [["Lot", "Status"], ["A", "open"], ["B", "withdrawn"]])
    book.sheet("Bidders", [["Bidder", "Eligible"], ["Ann", "yes"], ["Bob", "no"]])
    assert (book.limits("supply"), book.limits("max_wins")) == ({"B": 0}, {"Bob": 0})


@pytest.mark.parametrize(
    ("rows", "message", "options", "rule", "limits"),
    [
        (
            [["Lot", "Quantity"], ["A", 500]],
            "Quantity=ignore",
            {"columns": {"Quantity": "ignore"}},
            "supply",
            {},
        ),
        (
            [["Lot", "Quantity"], ["A", 2]],
            "Quantity=supply",
            {"columns": {"Quantity": "supply"}},
            "supply",
            {"A": 2},
        ),
        (
            [["Lot", "Opening"], ["A", 6]],
            "one of: supply, reserve",
            {"columns": {"Opening": "reserve"}},
            "reserves",
            {"A": 6},
        ),
        (
            [["Bidder", "Min lots"], ["Ann", 2]],
            "'Min lots=ignore'",
            {"columns": {"Min lots": "ignore"}},
            "max_lots",
            {},
        ),
        (
            [["Max lots per bidder", 1]],
            "--max-lots",
            {"max_lots": 1},
            "max_lots",
            {"Ann": 1, "Bob": 1},
        ),
        (
            [["Nobody may win more than one lot."]],
            "--max-lots",
            {"max_lots": 1},
            "max_lots",
            {"Ann": 1, "Bob": 1},
        ),
        (
            [["Lot", "A", "B"], ["Reserve", 4, 2]],
            "--reserve",
            {"reserves": {"A": 4}},
            "reserves",
            {"A": 4},
        ),
        (
            [["Field", "Reserve"], ["A", 4]],
            "--reserve none",
            {"reserves": {None: None}},
            "reserves",
            {},
        ),
        ([["The lowest total cost wins"]], "--tender", {"tender": True}, "supply", {}),
    ],
)
def test_a_rule_that_is_not_understood_is_refused_until_settled(
    book, rows, message, options, rule, limits
):
    book.sheet("Bids", ROWS)
    book.sheet("More", rows)
    book.refuses(rf"in\[More\]:.*{message}")
    assert book.limits(rule, **options) == limits


def test_no_advice_lifts_the_rules_in_the_tables(book):
    book.sheet("Bids", ROWS)
    book.sheet("Lots", [["Lot", "Reserve"], ["A", 6]])
    book.sheet("Terms", [["The reserve for the barn is 4"]])
    book.refuses("state all of it there, and delete this$")


def test_bids_that_name_each_bidder_once_are_not_taken_for_a_listing(book):
    book.sheet("Sheet1", [["Bidder", "A", "Amount", "Budget"], ["Ann", 1, 5, 9]])
    book.sheet("Last year", ROWS)
    book.refuses("choose one with --sheet")


def test_a_hidden_sheet_of_rules_is_asked_about(book):
    book.sheet("Bids", ROWS)
    book.sheet("Secret", [["Lot", "Reserve"], ["A", 6]]).sheet_state = "hidden"
    book.refuses("the sheet is hidden, and has rules")
    assert [book.limits("reserves", hidden=how) for how in ("skip", "read")] == [{}, {"A": 6}]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [["Bidder", "Budget"], ["Anne", 6], ["Bob", 9]],
            "'Anne' is in no bid, and the bids' 'Ann' is not",
        ),
        ([["Lot", "Reserve"], ["Alpha", 6]], "'Alpha' is in no bid"),
        ([["Lot", "Reserve"], ["A", 6], ["A", 7]], "is 7 here, but 6"),
        ([["Lot", "Reserve"], ["A", "#N/A"]], "cell B2 holds the error"),
        ([["Bid id", "Status"], ["b2", "withdrawn"]], "--may-not-win"),
        ([["Lot", "Reserve"], [None, 3]], "cell A2 is empty"),
        ([["Lot", "Reserve per acre"], ["A", 3]], "add a column called 'acre'"),
    ],
)
def test_a_rule_is_never_lost(book, rows, message):
    book.sheet("Bids", ROWS)
    book.sheet("More", rows)
    book.refuses(message)


def test_sheets_that_state_no_rule_change_nothing(book):
    book.sheet("Bids", ROWS)
    book.sheet("Read me", [["Budget 2024 sale"], ["There is no reserve. Call 555 0100."]])
    book.sheet("Bidders", [["Bidder", "Phone", "Start date"], ["Ann", 123, "May"], ["Eve", 456]])
    book.sheet("Lots", [["Lot", "Description"], ["A", "North field"], ["B", "Barn"]])
    assert (book.bids(), book.read().rules.stated()) == (BIDS, [])


def test_the_seats_of_a_course_are_its_supply(book):
    book.sheet("Bids", [["Student", "Course", "Points"], *([x, "Math", 5] for x in "abc")])
    book.sheet("Courses", [["Course", "Seats"], ["Math", 2]])
    assert book.limits("supply") == {"Math": 2}
    book.sheet("Students", [["Student", "Endowment"], *([x, 4] for x in "abc")])
    book.refuses("'Endowment' looks like a rule")
    assert book.limits("budgets", columns={"Endowment": "budget"}) == dict.fromkeys("abc", 4)


def test_a_package_that_another_sheet_defines(book):
    book.sheet("Bids", [*ROWS, ["Cy", "P1", 20]])
    book.sheet("Packages", [["Package", "Lots"], ["P1", "A, B"]])
    book.refuses(r"\[Packages\]:2: 'P1' looks like a package")


def test_a_comment_that_may_bar_a_bid(book):
    sheet = book.sheet("Bids", ROWS)
    sheet["C2"].comment = Comment("Phoned twice", "Ann")
    assert book.bids() == BIDS
    sheet["C2"].comment = Comment("Withdrawn on Friday", "Ann")
    book.refuses("comment says 'Withdrawn'")
