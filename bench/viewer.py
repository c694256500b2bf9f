#!/usr/bin/python3
"""Times the viewer's frames while it zooms and pans a large and a small graph."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/e2e"))
from browser import Browser  # noqa: E402
from harness import Command, Server  # noqa: E402

POSTS = 6_000, 650_000

# A turn of the wheel in every frame: in, along, further in, and out again.
GESTURE = """
const done = arguments[0];
const canvas = document.querySelector("canvas");
const times = [];
requestAnimationFrame(function frame(now) {
  const i = times.push(now);
  if (i > 360) return done(times);
  const shiftKey = 60 < i && i <= 180;
  const deltaY = i > 240 || shiftKey ? 27 : -27;
  const turn = {bubbles: true, clientX: 400, clientY: 500, shiftKey, deltaY};
  canvas.dispatchEvent(new WheelEvent("wheel", turn));
  requestAnimationFrame(frame);
});
"""


def measure(server: Server, browser: Browser, posts: int) -> float:
    """Prints a line for a graph of `posts`, and returns its mean frame time."""
    himag = Command("--server", server.address)
    himag("add", posts, "-", stdin=himag("sample", "--posts", posts).stdout)
    himag("refresh", posts)
    start = time.monotonic()
    whole = f"graphs/{posts}/clusterings/default?rows=0-{posts}"
    browser.open(f"http://{server.http_address}/#/{whole}")
    browser.settle()
    loading = time.monotonic() - start
    times: list[float] = browser.driver.execute_async_script(GESTURE)
    frames = [later - earlier for earlier, later in zip(times, times[1:])]
    mean = statistics.mean(frames)
    print(
        f"{posts:>7,} posts: loaded in {loading:.1f} s; frames take {mean:.1f} ms, "
        f"and {statistics.quantiles(frames, n=20)[-1]:.1f} at the 95th percentile"
    )
    return mean


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder) / "store").start()
        try:
            with Browser() as browser:
                small, large = (measure(server, browser, posts) for posts in POSTS)
        finally:
            server.stop()
    print(f"ratio of the means: {large / small:.2f}")


if __name__ == "__main__":
    main()
