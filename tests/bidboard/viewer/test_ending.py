"""How an auction file ends on the page, beside what `solve` gives."""

import pytest

import bidboard
from bidboard import Auction, Bid
from tests.bidboard.viewer.support import MARKUP, caught_up, layout_faults, serving, watching
from tests.helpers import AMOUNTS, auction_of

expect = pytest.importorskip("playwright.sync_api").expect

SALE = Auction.from_bids(
    [
        Bid(price=10.5, goods=["north", "south"], bidder="=Ann"),
        Bid(price=7, goods=["north"], bidder="Bo"),
        Bid(price=2, goods=["south", "cellar"], bidder="Cy"),
        Bid(price=4, goods=[MARKUP], bidder=MARKUP),
    ]
)


def rows(page):
    return [row.locator("td").all_inner_texts() for row in page.locator("#ending tbody tr").all()]


def test_a_sale_ends_with_winners_payments_unsold_goods_and_a_csv(page, tmp_path):
    bidboard.write(SALE, path := tmp_path / "lots.json")
    bidboard.solve(path, payments="vcg").write_csv(tmp_path / "expected.csv")

    def check():
        expect(page.locator("#sentence")).to_contain_text("2 bids win, worth 14.50.")
        assert rows(page) == [
            ["=Ann", "north, south", "10.50", "9"],
            [MARKUP, MARKUP, "4.00", "0"],
        ]
        expect(page.locator("#ending .note")).to_have_text("9 paid by VCG")
        expect(page.locator("#ending li")).to_have_text(["cellar"])
        expect(page.locator("img")).to_have_count(0)
        assert layout_faults(page) == {}
        with page.expect_download() as download:
            page.click("text=Save CSV")
        assert download.value.path().read_bytes() == (tmp_path / "expected.csv").read_bytes()

    with watching(page, path, payments="vcg", record=tmp_path / "sale.jsonl") as demo:
        check()
        epoch = demo.epoch
        page.click("#play:text-is('Again')")
        page.wait_for_function("(old) => player.epoch !== old", arg=epoch)
        check()
    bidboard.demo(tmp_path / "sale.jsonl", export=tmp_path / "sale.html")
    page.goto((tmp_path / "sale.html").as_uri())
    page.press("#scrub", "End")
    check()


def test_amounts_read_as_in_the_terminal_and_each_bidder_has_a_total(page):
    sale = auction_of((120000000.25, "a", "Ann"), (5, "b", "Bo"), (790.1, "c", "Ann"))
    with watching(page, sale):
        expect(page.locator("#ending .total")).to_have_count(1)
        assert rows(page) == [
            ["Ann", "a", "120,000,000.25", "120,000,000.25"],
            ["Ann", "c", "790.10", "790.10"],
            ["Ann", "in all", "120,000,790.35", "120,000,790.35"],
            ["Bo", "b", "5.00", "5.00"],
        ]
        assert layout_faults(page) == {}
        shown = page.evaluate("(amounts) => amounts.map((one) => money(one))", list(AMOUNTS))
        assert [text.replace(",", "") for text in shown] == list(AMOUNTS.values())


def test_what_is_left_of_several_units(page):
    bids = [Bid(price=p, goods={"seat": n}, bidder=f"b{n}") for p, n in ((9, 3), (5, 4), (1, 6))]
    with watching(page, Auction.from_bids(bids), supply=9):
        expect(page.locator("#ending li")).to_have_text(["seat: 2 of 9"])
        assert [row[1] for row in rows(page)] == [
            "3 \N{MULTIPLICATION SIGN} seat",
            "4 \N{MULTIPLICATION SIGN} seat",
        ]


def test_a_tender_ends_with_its_cost_or_with_why_it_cannot_be_filled(page):
    with watching(page, SALE, tender=True):
        expect(page.locator("#sentence")).to_contain_text("3 bids win, at a cost of 13.")
        expect(page.locator("#ending th").last).to_have_text("Is paid")
        page.click("nav >> text=Charts")
        expect(page.locator(".gap h2")).to_have_text("Cost and bound")
        expect(page.locator(".gap .note")).to_have_text("13 · gap 0%")
    with watching(page, SALE, tender=True, may_not_win=[2]):
        expect(page.locator("#sentence")).to_contain_text("No deal meets the rules")
        expect(page.locator("#sentence")).to_contain_text("cellar")


@pytest.mark.slow
def test_a_long_solve_is_narrated_and_all_its_winners_can_be_listed(page):
    auction = bidboard.generate("L3", goods=900, bids=3000, seed=1)
    with watching(page, auction, time_limit=0.3) as demo:
        demo.rewind()
        while demo.state["now"] < 0.03:
            demo.step(5, "step")
        caught_up(page, demo)
        expect(page.locator("#sentence")).to_contain_text("none can top")
        assert layout_faults(page) == {}
        demo.step()
        winners = demo.events("winners")[0]["winners"]
        expect(page.locator("#sentence")).to_contain_text("with no proof")
        assert layout_faults(page) == {}
        page.click(".more-winners")
        expect(page.locator("#ending tbody tr")).to_have_count(len(winners))


def test_a_payment_rule_that_fails_is_told_of():
    with serving(SALE, payments=lambda allocation: 1 / 0) as demo:
        demo.step()
        assert "ZeroDivisionError" in demo.events("fault")[0]["message"]


def test_an_auction_that_needs_no_search_says_so_whatever_its_prices(page):
    with watching(page, Auction.from_bids([Bid(price=1e-9, goods=["dust"])])):
        expect(page.locator("#sentence")).to_contain_text("worth 0.000000001. The best deal was so")
        expect(page.locator("#team .doing")).to_have_text(["Not needed"] * 4)
        page.click("nav >> text=Charts")
        assert layout_faults(page) == {}
