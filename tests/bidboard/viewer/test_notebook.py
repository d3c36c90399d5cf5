import html
import pickle
import re

import pytest

import bidboard
from bidboard import InputError
from tests.bidboard.viewer.support import MARKUP, SMALL, Served, eventually


def page_in(cell):
    return html.unescape(re.search(r"srcdoc='([^']*)'></iframe>$", cell._repr_html_())[1])


def test_a_run_is_shown_as_its_recording_would_be(tmp_path):
    def played(**options):
        with bidboard.Simulation("smart-building", overrides=SMALL, **options) as sim:
            sim.step()
            sim.act("crowd", count=3, room=0)
            sim.step(), sim.step()
        return sim

    recorded = played(record=tmp_path / "smart-building")
    page = page_in(bidboard.show(bidboard.read_recording(tmp_path / "smart-building")))
    assert '"intervention"' in page and '"job"' in page and '"rows"' not in page
    for source in played(), played().result, recorded.result:
        assert page_in(bidboard.show(source)) == page.replace(
            '"recording",', '"smart-building",', 1
        )


def test_what_cannot_be_played_again_asks_for_a_recording(tmp_path):
    options = {"rounds": 1, "overrides": {**SMALL, "period": 0.05}}
    for source in (
        bidboard.run("smart-building", clock="wall", **options),
        pickle.loads(pickle.dumps(bidboard.run("smart-building", **options))),
        bidboard.solve(bidboard.generate("L3", goods=10, bids=10)),
    ):
        with pytest.raises(InputError, match='record="run.jsonl"'.replace(".", r"\.")):
            bidboard.show(source)
    run = bidboard.run("smart-building", clock="wall", record=tmp_path / "run.jsonl", **options)
    assert '"award"' in page_in(bidboard.show(run))


def test_a_live_page_is_served_until_another_takes_its_place():
    first = bidboard.show("smart-building", overrides=SMALL)
    assert f"src='{first.address}'" in first._repr_html_()
    eventually(lambda: Served(first.address).events("round"))
    second = bidboard.show("smart-building", overrides=SMALL)
    second.close()
    for cell in first, second:
        with pytest.raises(ConnectionError):
            Served(cell.address).news()


@pytest.mark.slow
def test_the_page_works_inside_a_frame(page):
    run = bidboard.run("smart-building", rounds=3, overrides={**SMALL, "name": f"'{MARKUP}&amp;"})
    page.set_content(bidboard.show(run)._repr_html_())
    frame = page.frame_locator("iframe")
    frame.get_by_role("link", name="Charts").click()
    frame.locator("body[data-view=charts]").wait_for()
    assert run.scenario in frame.locator("header").first.inner_text()
