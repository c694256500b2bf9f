// Which hashtags to use: a box for a caption, and the tags that suit it.

import { go, link } from "./address.js";
import { getPage } from "./api.js";
import { showOptions } from "./controls.js";
import { Panel, chapter, element, text } from "./dom.js";
import { grouped, percent, roughly } from "./format.js";
import { table } from "./graphs.js";
import { postsOf } from "./posts.js";

/** @import {Place} from "./address.js" */
/** @import {Suggestion} from "./types.js" */

/** @param {Suggestion[]} suggestions */
function suggestionTable(suggestions) {
  const liked = suggestions.some(({ engagement }) => engagement !== undefined);
  const headings = ["Hashtag", "Fit", "Posts", "Engagement"];
  const columns = liked ? headings.length : headings.length - 1;
  const rows = suggestions.map(({ tag, score, postCount, engagement }) => [
    link(postsOf("terms", tag, true), "", text(`#${tag}`)),
    element("meter", { value: score, title: percent(score) }),
    grouped(postCount),
    engagement === undefined ? "–" : roughly(engagement),
  ]);
  return table(
    headings.slice(0, columns),
    rows.map((cells) => cells.slice(0, columns)),
  );
}

export class TagSuggester {
  #graph;
  #results;

  /**
   * @param {string} graph Its name.
   * @param {AbortSignal} signal
   */
  constructor(graph, signal) {
    this.#graph = graph;
    this.#results = new Panel(element("div", { ariaLive: "polite" }), signal);
    const caption = element("textarea", {
      name: "caption",
      ariaLabel: "Caption",
      placeholder: "Write or paste your caption",
      dir: "auto",
    });
    const form = element(
      "form",
      {},
      caption,
      element("button", "primary", "Suggest hashtags"),
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      go({ caption: caption.value.trim() });
    };
    this.node = chapter(
      "suggestions",
      "Which hashtags to use",
      "Those that posts like yours have used, if more than one voice has.",
      form,
      this.#results.node,
    );
  }

  /** @param {Place} place */
  show(place) {
    const { caption } = place;
    showOptions(this.node, place);
    this.#results.show([caption], async (signal) => {
      if (!caption) return [];
      const path = `${this.#graph}/suggestions`;
      /** @type {{items: Suggestion[]}} */
      const { items } = await getPage(path, { caption, pageSize: 10 }, signal);
      return [
        items.length > 0
          ? suggestionTable(items)
          : element(
              "p",
              {},
              "No post with hashtags is like this one. Try more words.",
            ),
      ];
    });
  }
}
