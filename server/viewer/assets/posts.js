// The posts behind a trend, a topic, an author or a hashtag, in a drawer over
// the briefing.

import { activityPart } from "./activity.js";
import { elsewhere, go, here, intoHierarchy, link } from "./address.js";
import { get } from "./api.js";
import { Panel, element, iconButton, note, pagedList, text } from "./dom.js";
import { counted, nameOf, roughly } from "./format.js";
import { captionOf, postCard } from "./items.js";
import { periodName, periodQuery } from "./period.js";

/** @import {Place} from "./address.js" */
/** @import {Query} from "./api.js" */
/** @import {Child} from "./dom.js" */
/** @import {Basis, Cluster, PostEntry} from "./types.js" */

/**
 * The change of address that opens the drawer.
 * @param {"terms" | "topic" | "author"} kind
 * @param {string} of Terms between spaces, a cluster's id, or an author.
 * @param {boolean} ever Not only those of the period.
 * @returns {Partial<Place>}
 */
export function postsOf(kind, of, ever = false) {
  return { posts: kind, of, ever: ever ? "1" : "" };
}

/**
 * A caption in pieces, of which every second one is one of `terms`, marked.
 * @param {string} caption
 * @param {string[]} terms
 * @returns {(string | HTMLElement)[]}
 */
export function marked(caption, terms) {
  if (terms.length === 0) return [caption];
  const plain = terms.map((term) => term.replace(/[$()*+.?[-^{-}]/g, "\\$&"));
  const letter = "[\\p{L}\\p{N}_]";
  const pattern = `(#?(?<!${letter})(?:${plain.join("|")}))(?!${letter})`;
  return caption
    .split(new RegExp(pattern, "iu"))
    .map((piece, i) => (i % 2 === 1 ? element("mark", {}, piece) : piece));
}

/**
 * What the drawer is about.
 * @typedef {object} Subject
 * @property {string} title
 * @property {Query} filter For ListPosts.
 * @property {Partial<Place>} place Its place in the hierarchy.
 * @property {Child} [remark]
 */

/**
 * @param {Place} place
 * @param {string} snapshot
 * @param {AbortSignal} signal
 * @returns {Promise<Subject>}
 */
async function subjectOf(place, snapshot, signal) {
  const { posts: kind, of, about, topic, until, period } = place;
  const searchFor = (/** @type {string} */ by) => ({
    ...intoHierarchy(snapshot),
    q: of,
    by,
  });
  if (kind === "topic") {
    const name = `${snapshot}/clusters/${Number(of)}`;
    /** @type {Cluster} */
    const cluster = await get(name, { until, period }, signal);
    return {
      title: nameOf(cluster),
      filter: { topicId: cluster.id },
      place: intoHierarchy(cluster.name),
      remark: cluster.activity && activityPart(cluster.activity),
    };
  }
  if (kind === "author") {
    const subject = about ? `about “${about}”` : "in the chosen topic";
    return {
      title: of,
      filter: { author: of, about, topicId: topic },
      place: searchFor("author"),
      remark:
        !!(about || topic) && note("Only their posts ", text(subject), "."),
    };
  }
  const terms = of.split(" ");
  return {
    title: terms.join(", "),
    filter: { terms },
    place: searchFor("about"),
  };
}

/**
 * @param {PostEntry} entry
 * @param {string[]} terms To mark.
 * @param {string} snapshot
 */
function entryItem({ post, topicId, engagement }, terms, snapshot) {
  const cluster = elsewhere(`${snapshot}/clusters/${topicId}`);
  return postCard(
    post,
    marked(captionOf(post), terms),
    engagement !== undefined &&
      element(
        "span",
        { title: "Likes plus comments" },
        `♥ ${roughly(engagement)}`,
      ),
    topicId !== "0" &&
      link({ ...cluster, q: post.id, by: "node" }, "", "In the hierarchy"),
  );
}

export class PostsDrawer {
  #graph;
  #content;

  /**
   * @param {string} graph Its name.
   * @param {AbortSignal} signal
   */
  constructor(graph, signal) {
    this.#graph = graph;
    this.#content = new Panel(element("div", "scrolls"), signal);
    const close = iconButton("×", "Close (Esc)", () => this.node.close());
    this.node = element("dialog", { className: "drawer", ariaLabel: "Posts" });
    this.node.append(close, this.#content.node);
    this.node.onclick = ({ target }) => {
      if (target === this.node) this.node.close(); // It was the backdrop.
    };
    this.node.onclose = () => {
      if (here().posts && !this.node.open) go({ posts: "", of: "", ever: "" });
    };
  }

  /**
   * @param {Place} place
   * @param {Basis} basis That of the briefing.
   */
  show(place, basis) {
    const open = place.posts !== "" && place.of !== "";
    if (open && !this.node.open) this.node.showModal();
    if (!open) this.node.close();
    this.#content.show([open && place, basis.snapshot], async (signal) =>
      open ? this.#load(place, basis, signal) : [],
    );
  }

  /**
   * @param {Place} place
   * @param {Basis} basis
   * @param {AbortSignal} signal
   */
  async #load(place, { snapshot, startTime }, signal) {
    const subject = await subjectOf(place, snapshot, signal);
    const words = place.posts === "terms" ? place.of : place.about;
    const terms = words.split(/[\s#,]+/).filter(Boolean);
    const inPeriod = !!startTime && !place.ever;
    const { node, total } = await pagedList(
      `${this.#graph}/posts`,
      { ...subject.filter, ...(inPeriod && periodQuery(place)), pageSize: 20 },
      signal,
      (/** @type {PostEntry[]} */ entries) =>
        entries.map((entry) => entryItem(entry, terms, snapshot)),
    );
    const span = inPeriod ? `in the ${periodName(place)}` : "in all";
    const other = inPeriod ? "Show all" : "Only this period";
    return [
      element("h2", {}, text(subject.title)),
      snapshot &&
        element("p", {}, link(subject.place, "", "Show in the hierarchy →")),
      subject.remark,
      element(
        "p",
        { className: "count", role: "status" },
        `${counted(total, "post")} ${span}`,
        startTime && link({ ever: inPeriod ? "1" : "" }, "", other),
      ),
      node,
    ];
  }
}
