"""Invented captions about a few plain subjects, for the tests of topics."""

import json
import random

SUBJECTS = {
    "coffee": "espresso latte barista roast beans crema grinder arabica",
    "cycling": "bicycle saddle pedals helmet peloton gravel sprint tyres",
    "garden": "tulips compost seedlings pruning roses greenhouse weeds soil",
    "baking": "sourdough flour oven crust yeast knead loaf rye",
    "sailing": "harbour mast regatta anchor keel sails skipper tide",
    "chess": "gambit bishop rook checkmate pawn endgame knight castling",
    "knitting": "yarn needles stitches wool purl cardigan mittens skein",
}
POSTS_EACH = 40


def posts(subjects=SUBJECTS, week=1):
    """JSON Lines of posts without tags, each by an author of its own."""
    lines = []
    for subject, words in subjects.items():
        chance = random.Random(f"{subject} {week}")
        for i in range(POSTS_EACH):
            post = {
                "id": f"{subject}-{week}-{i}",
                "author": f"{subject}{week}fan{i}",
                "posted_at": f"2025-01-{7 * week:02}T12:00:00Z",
                "caption": " ".join(chance.sample(words.split(), 5)),
            }
            lines.append(json.dumps(post) + "\n")
    return "".join(lines)


def subject_of(post_id):
    return post_id.split("-")[0]
