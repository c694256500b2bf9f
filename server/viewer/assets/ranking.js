// The ranked list of clusters, and its search.

import { momentumOf } from "./activity.js";
import { go, link } from "./address.js";
import { get, getPage, keyOf, unless } from "./api.js";
import { menu, showOptions } from "./controls.js";
import { Panel, element, fill, note, pagedList, text } from "./dom.js";
import { counted, grouped, roughly, rounded, signed } from "./format.js";
import { clusterItem } from "./items.js";

/** @import {Place} from "./address.js" */
/** @import {Query} from "./api.js" */
/** @import {PictureView} from "./picture.js" */
/** @import {Cluster, NodePlace, Snapshot} from "./types.js" */

/**
 * What each order shows beside a cluster.
 * @type {Map<string, (cluster: Cluster) => string>}
 */
const FIGURES = new Map([
  ["stability", (c) => c.stability?.toFixed(1) ?? ""],
  ["size", (c) => grouped(c.size)],
  ["cohesion", (c) => rounded(c.cohesion)],
  ["growth", (c) => signed(c.growth)],
  ["momentum", (c) => (c.activity ? momentumOf(c.activity).word : "")],
  ["voices", (c) => grouped(c.activity?.voiceCount ?? 0)],
  [
    "engagement",
    (c) =>
      c.activity?.engagement === undefined
        ? ""
        : roughly(c.activity.engagement),
  ],
]);
const ORDERS_OF_POSTS = ["momentum", "voices", "engagement"];

/** What a search is read as, by the name of its filter. */
const READ_AS = new Map([
  ["tag", "tag"],
  ["author", "author"],
  ["about", "subject"],
]);

/**
 * One way to read a search, which found something.
 * @typedef {object} Reading
 * @property {string} by "node", "tag", "author" or "about".
 * @property {Query} [filter] Absent for a node that is in no cluster.
 * @property {string} [row] A node's.
 */

/**
 * Tries the words as a node's id, a tag, an author and a subject.
 * @param {string} snapshot
 * @param {string} words
 * @param {AbortSignal} signal
 * @returns {Promise<Reading[]>} The likeliest first.
 */
async function readingsOf(snapshot, words, signal) {
  /** @returns {Promise<Reading[]>} */
  const asNode = async () => {
    /** @type {{nodes: NodePlace[]}} */
    const { nodes } = await get(`${snapshot}/nodes`, { ids: words }, signal);
    const [{ found, clusterIds: ids, row }] = nodes;
    const filter = ids.length > 0 ? { ids, selectedOnly: false } : undefined;
    return found ? [{ by: "node", filter, row }] : [];
  };
  /** @type {(by: string, value: string) => Promise<Reading[]>} */
  const as = async (by, value) => {
    if (!value) return [];
    const filter = { [by]: value };
    // The best in cohesion is small, and so quick to describe.
    const query = { ...filter, order: "cohesion", pageSize: 1 };
    const page = await getPage(`${snapshot}/clusters`, query, signal).catch(
      unless("INVALID_ARGUMENT", "FAILED_PRECONDITION"),
    );
    return page?.total ? [{ by, filter }] : [];
  };
  const handle = words.startsWith("@");
  const readings = await Promise.all([
    asNode(),
    as("tag", handle ? "" : words),
    as("author", words),
    as("author", handle ? words.slice(1) : `@${words}`),
    as("about", handle ? "" : words),
  ]);
  return readings.flat();
}

/** @param {Place} place */
function activityQuery({ profile, active, until, period }) {
  return { profile, activeWithin: active, until, period };
}

export class Ranking {
  #picture;
  #results;
  #order = "stability";
  /** @type {Cluster | undefined} */
  #chosen;
  #words = "";
  #pinned = element("div", "pinned");
  #search = element("input", { type: "search", ariaLabel: "Search" });
  #all = element("input", { type: "checkbox", id: "all" });
  #filters = element(
    "div",
    "filters",
    menu("profile", "Who is behind it", [
      ["", "By anyone"],
      ["community", "Communities"],
      ["campaign", "Campaigns"],
      ["account", "Single accounts"],
    ]),
    menu("active", "Last post", [
      ["", "Active or not"],
      ["7d", "Active in 7 days"],
      ["30d", "Active in 30 days"],
      ["90d", "Active in 90 days"],
    ]),
  );
  #orders = new Map(
    [...FIGURES.keys()].map((order) => [order, link({ order }, "", order)]),
  );

  /**
   * @param {PictureView} picture Is told what a search has found.
   * @param {AbortSignal} signal
   */
  constructor(picture, signal) {
    this.#picture = picture;
    this.#results = new Panel(element("div", "results scrolls"), signal);
    const form = element(
      "form",
      { role: "search" },
      this.#search,
      element(
        "nav",
        { className: "orders", ariaLabel: "Rank by" },
        ...this.#orders.values(),
      ),
      this.#filters,
      element("label", "note", this.#all, "Include those not selected"),
    );
    const search = () =>
      go({ q: this.#search.value.trim(), by: "", cluster: "", rows: "" });
    form.onsubmit = (event) => {
      event.preventDefault();
      search();
    };
    this.#search.oninput = () => {
      if (!this.#search.value) go({ q: "", by: "" });
    };
    this.#all.onchange = () => go({ all: this.#all.checked ? "1" : "" });
    this.node = element("div", "ranking", form);
    this.node.append(this.#pinned, this.#results.node);
    this.node.onkeydown = (event) => this.#onKey(event);
  }

  focusSearch() {
    this.#search.select();
    this.#search.focus();
  }

  /**
   * @param {Snapshot} snapshot
   * @param {Place} place
   * @param {string} noun "post" or "node".
   */
  async show(snapshot, place, noun) {
    const { order, all, q, by } = place;
    const key = [keyOf(snapshot), order, all, q, by, activityQuery(place)];
    if (q !== this.#words) this.#search.value = this.#words = q;
    this.#search.placeholder =
      noun === "post" ? "Subject, #tag, @author or post id" : "Search node id";
    this.#all.checked = all !== "";
    this.#filters.hidden = noun !== "post";
    showOptions(this.#filters, place);
    await this.#results.show(key, (signal) =>
      this.#load(snapshot, place, noun, signal),
    );
    this.#mark();
    if (place.cluster === this.#chosen?.id) this.#scrollToChosen();
  }

  /** @param {Cluster | undefined} cluster */
  choose(cluster) {
    this.#chosen = cluster;
    this.#mark();
    this.#scrollToChosen();
  }

  #scrollToChosen() {
    const list = this.#results.node;
    const item = list.querySelector("[aria-current=true]");
    if (!item) return;
    // scrollIntoView() would move a narrow page away from the picture too.
    const box = item.getBoundingClientRect();
    const { top, bottom } = list.getBoundingClientRect();
    if (box.top < top || box.bottom > bottom) {
      list.scrollTop += box.top - (top + bottom - box.height) / 2;
    }
  }

  /** Marks the chosen cluster, or pins it above a list that lacks it. */
  #mark() {
    let unlisted = this.#chosen;
    for (const item of this.#results.node.querySelectorAll("a")) {
      const chosen = !!this.#chosen && item.dataset.cluster === this.#chosen.id;
      item.ariaCurrent = String(chosen);
      if (chosen) unlisted = undefined;
    }
    const pin = unlisted && this.#item(unlisted);
    if (pin) pin.ariaCurrent = "true";
    fill(this.#pinned, pin);
  }

  /** @param {Cluster} cluster */
  #item(cluster) {
    return clusterItem(cluster, FIGURES.get(this.#order)?.(cluster));
  }

  /**
   * @param {Snapshot} snapshot
   * @param {Place} place
   * @param {string} noun
   * @param {AbortSignal} signal
   */
  async #load(snapshot, place, noun, signal) {
    const { order, all, q, by } = place;
    this.#order = FIGURES.has(order) ? order : "stability";
    const readings = q ? await readingsOf(snapshot.name, q, signal) : [];
    const reading = readings.find((r) => r.by === by) ?? readings.at(0);
    this.#picture.markRow(reading?.row ? Number(reading.row) : undefined);
    const quoted = text(`“${q}”`);
    if (q && !reading) return [note("No cluster matches ", quoted, ".")];
    if (reading && !reading.filter) {
      return [note(quoted, " is background: it is in no cluster.")];
    }

    const query = { order: this.#order, selectedOnly: !all, pageSize: 40 };
    const { node, total } = await pagedList(
      `${snapshot.name}/clusters`,
      { ...query, ...activityQuery(place), ...reading?.filter },
      signal,
      (/** @type {Cluster[]} */ clusters) => {
        if (clusters.length > 0) this.#offerOrders(clusters[0]);
        setTimeout(() => this.#mark());
        return clusters.map((cluster) => this.#item(cluster));
      },
    );
    const wordFor = (/** @type {string} */ kind) => READ_AS.get(kind) ?? noun;
    const others = new Set(readings.map((r) => r.by));
    others.delete(reading?.by ?? "");
    const kind = all || reading?.by === "node" ? "cluster" : "selected cluster";
    const heading = note(counted(total, kind));
    heading.role = "status";
    if (reading) heading.append(` with the ${wordFor(reading.by)} `, quoted);
    for (const other of others) {
      heading.append(" · ", link({ by: other }, "", `as ${wordFor(other)}`));
    }
    return [heading, node];
  }

  /**
   * A method that has no stability ranks by size in its place, and only posts
   * have activity.
   * @param {Cluster} cluster Any of the snapshot's.
   */
  #offerOrders({ stability, activity }) {
    const lacking = activity ? [] : [...ORDERS_OF_POSTS];
    if (stability === undefined) lacking.push("stability");
    if (lacking.includes(this.#order)) this.#order = "size";
    for (const [order, anchor] of this.#orders) {
      anchor.hidden = lacking.includes(order);
      anchor.ariaCurrent = String(order === this.#order);
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.target instanceof HTMLSelectElement) return;
    /** @type {NodeListOf<HTMLElement>} */
    const items = this.#results.node.querySelectorAll("a.cluster");
    const stops = [this.#search, ...items];
    const index = stops.findIndex((stop) => stop === event.target);
    stops[Math.max(index, 0) + step]?.focus();
    event.preventDefault();
  }
}
