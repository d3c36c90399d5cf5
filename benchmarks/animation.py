"""The README's animation: a recorded run of open-day, played by the demo's page."""

import io
import tempfile
from pathlib import Path

from PIL import Image

import bidboard
from benchmarks.browser import chromium
from benchmarks.common import heading, row

SIZE = {"width": 1100, "height": 600}
FRAME, SPEED = 0.1, 2  # Seconds that a frame is shown, and the speed of the replay.
COLOURS = 255

# The page's own clock is stopped, so that the frames do not depend on this machine's speed.
NEXT_FRAME = """(seconds) => {
  restUntil = Infinity;
  for (let step = 0; step < 3; step += 1) player.tick(seconds / 3);
  drawPage();
  return player.models[0].digests.length;
}"""


def animation(*, out: Path = Path("docs/demo.gif"), rounds: int = 7) -> None:
    with tempfile.TemporaryDirectory() as folder:
        recording, page = Path(folder, "open-day"), Path(folder, "page.html")
        bidboard.run("open-day", rounds=rounds, record=recording)
        bidboard.demo(recording, export=page)
        frames = _film(page, rounds)
    _save(frames, out)
    heading("frames", "seconds", "MB")
    row(len(frames), FRAME * len(frames), out.stat().st_size / 1e6)


def _film(page: Path, rounds: int) -> list[Image.Image]:
    """From the first round's award to the last one's."""
    frames = []
    with chromium() as browser:
        tab = browser.new_page(viewport=SIZE, reduced_motion="reduce")
        tab.goto(page.as_uri())
        tab.evaluate("restUntil = Infinity; player.seek(0); player.seek(player.after('award'))")
        tab.select_option("#speed", str(SPEED))
        awards = 0
        while awards < rounds:
            awards = tab.evaluate(NEXT_FRAME, FRAME)
            frames.append(Image.open(io.BytesIO(tab.screenshot())).convert("RGB"))
    return frames + frames[-1:] * 25  # Time to read the last sentence.


def _save(frames: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, a frame holds only what has changed."""
    sample = frames[:: max(len(frames) // 12, 1)]
    sheet = Image.new("RGB", (SIZE["width"], SIZE["height"] * len(sample)))
    for place, frame in enumerate(sample):
        sheet.paste(frame, (0, place * SIZE["height"]))
    palette = sheet.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(
        path, save_all=True, append_images=rest, duration=1000 * FRAME, loop=0, optimize=True
    )
