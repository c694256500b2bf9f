"""The posts that the benchmark of topics runs on: public ones, and their variants."""

import csv
import gzip
import itertools
import os
import random
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

Post = dict[str, str]

LARGEST_CAPTION_BYTES = 256 << 10  # The default of himagd's --max-caption-bytes.
EMOJI = [chr(code) for code in range(0x1F300, 0x1F3F0)]


def public_file(name: str) -> Path:
    """The path of a data set, such as "text/crisis"."""
    path = Path(os.environ.get("HIMAG_SHARED_DIR", "../shared"), f"data/{name}.csv.gz")
    if not path.is_file():
        sys.exit(f"{path} is missing; set HIMAG_SHARED_DIR to the public data")
    return path


def read_posts(path: Path) -> list[Post]:
    with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_posts(path: Path, posts: list[Post]) -> Path:
    """Writes ids, times and captions, so that no label reaches himag."""
    columns = [key for key in ("id", "posted_at", "caption") if key in posts[0]]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(posts)
    return path


def as_posts(captions: Iterable[str]) -> list[Post]:
    return [{"id": f"p{i}", "caption": text} for i, text in enumerate(captions)]


def with_five_tags(post: Post) -> Post:
    seen = itertools.count(1)
    caption = re.sub(
        r"#\w+", lambda tag: tag[0] if next(seen) <= 5 else "", post["caption"]
    )
    return post | {"caption": caption}


def variants(captions: list[str], rounds: int) -> Iterator[str]:
    """`rounds` captions for each one given, no two of them with the same words.

    Three words in ten are replaced by words drawn from all the captions, so the
    vocabulary stays, and so does how common each word is.
    """
    chance = random.Random(1)
    texts = [caption.split() for caption in captions]
    pool = [word for words in texts for word in words]
    seen: set[str] = set()
    for original in texts * rounds:
        words = [chance.choice(pool) if chance.random() < 0.3 else w for w in original]
        while (key := " ".join(sorted(set(words)))) in seen:
            words.append(chance.choice(pool))
        seen.add(key)
        yield " ".join(words)


def first_bytes(captions: Iterable[str], size: int) -> Iterator[str]:
    """The first captions, until they have `size` bytes in all."""
    for caption in captions:
        if size <= 0:
            return
        size -= len(caption.encode())
        yield caption


def awkward_inputs(captions: list[str]) -> dict[str, list[str]]:
    """Captions that could be slow, by their descriptions."""
    chance = random.Random(1)

    def largest(words: list[str], joint: str) -> str:
        text = joint.join(chance.choices(words, k=LARGEST_CAPTION_BYTES // 2))
        return text.encode()[:LARGEST_CAPTION_BYTES].decode(errors="ignore")

    def emoji() -> str:
        return "".join(chance.choices(EMOJI, k=25))

    # Without `#`, or such a caption would exceed the limit on tags.
    pool = [word for caption in captions for word in caption.replace("#", " ").split()]
    typical = sorted(captions, key=len)[len(captions) // 2]
    return {
        "20 of the largest size": [largest(pool, " ") for _ in range(20)],
        "20 of the largest size, emoji only": [largest(EMOJI, "") for _ in range(20)],
        "50,000 of emoji only": [emoji() for _ in range(50_000)],
        "50,000 identical": [typical] * 50_000,
    }
