// Whom to contact: a table of authors, its filters, and its download.

import { ENGAGEMENT } from "./activity.js";
import { link } from "./address.js";
import { getAll, idOf } from "./api.js";
import { bound, menu, showOptions } from "./controls.js";
import { downloadCsv } from "./csv.js";
import { Panel, chapter, element, paged, problem, text } from "./dom.js";
import { counted, day, grouped, nameOf, percent, roughly } from "./format.js";
import { captionOf, topicLink } from "./items.js";
import { periodQuery } from "./period.js";
import { postsOf } from "./posts.js";

/** @import {Place} from "./address.js" */
/** @import {Query} from "./api.js" */
/** @import {Cell} from "./csv.js" */
/** @import {Child} from "./dom.js" */
/** @import {Influencer, Report} from "./types.js" */

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {string} meaning
 * @property {string} order Empty if the table cannot be sorted by it.
 * @property {(row: Influencer, place: Place) => string | undefined} figure
 */

/** @type {Column[]} */
const COLUMNS = [
  {
    title: "Posts",
    meaning: "Sorts by many posts on the subject, and mostly on it",
    order: "relevance",
    figure: ({ postCount, share }, { about, topic }) => {
      const all = grouped(Math.round(Number(postCount) / share));
      return about || topic ? `${grouped(postCount)} of ${all}` : all;
    },
  },
  {
    title: "Followers",
    meaning: "The newest count",
    order: "followers",
    figure: ({ followerCount }) => followerCount && grouped(followerCount),
  },
  {
    title: "Engagement",
    meaning: ENGAGEMENT,
    order: "engagement",
    figure: ({ engagement: n }) => (n === undefined ? n : roughly(n)),
  },
  {
    title: "Rate",
    meaning: "Engagement as a share of the followers",
    order: "rate",
    figure: ({ engagementRate: n }) => (n === undefined ? n : percent(n, 1)),
  },
  {
    title: "Last post",
    meaning: "The newest of the posts that count",
    order: "",
    figure: ({ lastPostTime }) => lastPostTime && day(lastPostTime),
  },
];

/** @type {Record<string, (row: Influencer) => Cell>} */
const CSV_COLUMNS = {
  author: (row) => row.author,
  posts: (row) => Number(row.postCount),
  share: (row) => row.share,
  followers: (row) => row.followerCount && Number(row.followerCount),
  engagement: (row) => row.engagement,
  engagement_rate: (row) => row.engagementRate,
  last_posted_at: (row) => row.lastPostTime,
  examples: (row) => row.examples.map(({ url, id }) => url || id).join(" "),
  topic: (row) => row.topicTitle,
};

/** @param {Place} place */
function queryOf(place) {
  const { about, topic, minFollowers, maxFollowers, minPosts } = place;
  const known = COLUMNS.some(({ order }) => order && order === place.order);
  return {
    about,
    topicId: topic,
    minFollowers,
    maxFollowers,
    minPosts,
    order: known ? place.order : "relevance",
    ...(place.inPeriod && periodQuery(place)),
  };
}

/** @param {string} chosen The order. */
function headings(chosen) {
  const cells = COLUMNS.map(({ title, meaning, order }) => {
    const content = order ? link({ order }, "", title) : title;
    const cell = element("th", { scope: "col", title: meaning }, content);
    if (order === chosen) cell.ariaSort = "descending";
    return cell;
  });
  const plain = (/** @type {string} */ title) =>
    element("th", { scope: "col" }, title);
  return element("tr", {}, plain("Author"), ...cells, plain("Topic"));
}

/**
 * @param {Influencer} influencer
 * @param {Place} place
 * @param {string} snapshot
 */
function rowOf(influencer, place, snapshot) {
  const { author, examples } = influencer;
  const example = examples.map(captionOf).find(Boolean);
  return element(
    "tr",
    {},
    element(
      "th",
      { scope: "row" },
      link(postsOf("author", author, !place.inPeriod), "", text(author)),
      example && element("small", { dir: "auto" }, example.slice(0, 200)),
    ),
    ...COLUMNS.map(({ figure }) =>
      element("td", {}, figure(influencer, place) ?? "–"),
    ),
    element("td", {}, topicLink(snapshot, influencer)),
  );
}

/**
 * @param {string} title
 * @param {Child} control
 */
function labelled(title, control) {
  return element("label", {}, title, control);
}

/**
 * @param {keyof Place} key
 * @param {string} title
 */
function countField(key, title) {
  const input = element("input", {
    type: "number",
    min: "0",
    placeholder: "any",
  });
  return labelled(title, bound(key, input));
}

export class InfluencerTable {
  #graph;
  #results;
  #topics = bound("topic", element("select"), { about: "" });
  #filters = element(
    "div",
    { className: "filters stacked", role: "search" },
    labelled(
      "Subject",
      bound("about", element("input", { placeholder: "such as fitness" }), {
        topic: "",
      }),
    ),
    labelled("or topic", this.#topics),
    countField("minFollowers", "Followers from"),
    countField("maxFollowers", "Followers up to"),
    countField("minPosts", "Least posts"),
    labelled(
      "Posted",
      menu("inPeriod", "Posted", [
        ["", "At any time"],
        ["1", "In this period"],
      ]),
    ),
  );

  /**
   * @param {string} graph Its name.
   * @param {AbortSignal} signal
   */
  constructor(graph, signal) {
    this.#graph = graph;
    this.#results = new Panel(element("div"), signal);
    this.node = chapter(
      "influencers",
      "Whom to contact",
      "Name a subject to find those who post a lot about it, and about little " +
        "else. Engagement is the likes plus comments of a typical post, and " +
        "the rate is that as a share of the followers.",
      this.#filters,
      this.#results.node,
    );
  }

  /** @param {Report} report */
  offerTopics({ topics }) {
    const options = topics
      .map((topic) => new Option(nameOf(topic), topic.id))
      .sort((a, b) => a.text.localeCompare(b.text));
    this.#topics.replaceChildren(new Option("Any", ""), ...options);
  }

  /**
   * @param {Place} place
   * @param {string} snapshot That of the briefing.
   */
  show(place, snapshot) {
    showOptions(this.#filters, place);
    this.#results.show([queryOf(place), snapshot], (signal) =>
      this.#load(place, snapshot, signal),
    );
  }

  /**
   * @param {Place} place
   * @param {string} snapshot
   * @param {AbortSignal} signal
   */
  async #load(place, snapshot, signal) {
    const { order, ...filters } = queryOf(place);
    const body = element("tbody");
    const head = element("thead", {}, headings(order));
    const { node, total } = await paged(
      `${this.#graph}/influencers`,
      { ...filters, order, pageSize: 10 },
      signal,
      element("div", "table", element("table", {}, head, body)),
      body,
      (/** @type {Influencer[]} */ page) =>
        page.map((influencer) => rowOf(influencer, place, snapshot)),
    );
    const filtered = Object.values(filters).some(Boolean);
    this.#filters.hidden = total === 0 && !filtered;
    if (total === 0) {
      const words = filtered
        ? "No author passes these filters."
        : "There is nobody to list, since no post names its author.";
      return [element("p", { role: "status" }, words)];
    }
    const count = element("span", { role: "status" }, counted(total, "author"));
    const download = this.#downloadButton({ ...filters, order }, signal);
    return [element("p", "count", count, download), node];
  }

  /**
   * @param {Query} query
   * @param {AbortSignal} signal
   */
  #downloadButton(query, signal) {
    const button = element("button", {}, "Download all as CSV");
    const download = async () => {
      /** @type {Influencer[]} */
      const all = await getAll(`${this.#graph}/influencers`, query, signal);
      const cells = Object.values(CSV_COLUMNS);
      downloadCsv(`${idOf(this.#graph)}-influencers.csv`, [
        Object.keys(CSV_COLUMNS),
        ...all.map((row) => cells.map((cell) => cell(row))),
      ]);
    };
    button.onclick = async () => {
      if (button.ariaDisabled === "true") return;
      button.ariaDisabled = "true";
      await download().catch((error) =>
        button.parentElement?.after(problem(error)),
      );
      button.ariaDisabled = "false";
    };
    return button;
  }
}
