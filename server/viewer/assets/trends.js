// What is taking off: a card for each trend.

import { timeline } from "./activity.js";
import { link } from "./address.js";
import { chapter, element, note, pagedList, text } from "./dom.js";
import { counted, roughly } from "./format.js";
import { captionOf, topicLink } from "./items.js";
import { marked, postsOf } from "./posts.js";

/** @import {Place} from "./address.js" */
/** @import {Post, Trend} from "./types.js" */

/**
 * A caption from a few words before the first of `terms`.
 * @param {Post} post
 * @param {string[]} terms
 */
function excerpt(post, terms) {
  const lead = 24;
  const [first, ...rest] = marked(captionOf(post), terms);
  const before = String(first);
  const cut = before.indexOf(" ", before.length - lead);
  const shortened = rest.length > 0 && before.length > lead && cut > 0;
  const start = shortened ? `…${before.slice(cut)}` : before;
  return element("blockquote", { dir: "auto" }, start, ...rest);
}

/**
 * @param {Trend} trend
 * @param {string} snapshot
 */
function trendCard(trend, snapshot) {
  const { term, terms, voiceCount, expectedVoiceCount, examples } = trend;
  const posts = postsOf("terms", terms.join(" "));
  const others = terms.filter((other) => other !== term).join(", ");
  return element(
    "article",
    "card trend",
    element("h3", {}, link(posts, "", text(term))),
    element(
      "p",
      { className: "note others", title: others },
      others && "with ",
      text(others),
    ),
    element(
      "div",
      "rise",
      element(
        "span",
        {},
        element("b", {}, counted(voiceCount, "voice")),
        element("small", {}, `${roughly(expectedVoiceCount)} expected`),
      ),
      timeline(trend.timeline, "Voices"),
    ),
    ...examples.slice(0, 2).map((post) => excerpt(post, terms)),
    element(
      "footer",
      {},
      link(posts, "", counted(trend.postCount, "post")),
      topicLink(snapshot, trend),
    ),
  );
}

/**
 * @param {string} graph Its name.
 * @param {Place} place
 * @param {string} snapshot That of the briefing.
 * @param {AbortSignal} signal
 */
export async function trendsChapter(
  graph,
  { until, period },
  snapshot,
  signal,
) {
  const { node, total } = await pagedList(
    `${graph}/trends`,
    { until, period, pageSize: 8 },
    signal,
    (/** @type {Trend[]} */ page) => page.map((t) => trendCard(t, snapshot)),
  );
  return chapter(
    "trends",
    "What is taking off",
    "Words and hashtags that more voices use than the periods before led " +
      "one to expect, the most surprising first.",
    total > 0 ? node : note("Nothing stands out in this period."),
  );
}
