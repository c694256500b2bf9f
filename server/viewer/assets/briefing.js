// The opening page of a graph of posts: what happened in a period, whom to
// contact, and which hashtags to use.

import { VOICE, momentumOf, timeline } from "./activity.js";
import { here, intoHierarchy, link } from "./address.js";
import { get, getAll, idOf } from "./api.js";
import { TITLES } from "./changes.js";
import {
  Panel,
  chapter,
  element,
  fill,
  note,
  problem,
  section,
  watch,
} from "./dom.js";
import {
  capitalized,
  counted,
  grouped,
  whoIsBehind,
  wordOf,
} from "./format.js";
import { showPageLinks } from "./graphs.js";
import { InfluencerTable } from "./influencers.js";
import { clusterItem } from "./items.js";
import { topicMap } from "./map.js";
import { PeriodBar, periodQuery } from "./period.js";
import { PostsDrawer, postsOf } from "./posts.js";
import { TagSuggester } from "./suggestions.js";
import { trendsChapter } from "./trends.js";

/** @import {Place} from "./address.js" */
/** @import {Basis, Clustering, Graph, Report} from "./types.js" */

/** @param {Report} report */
function totals({ basis, voiceCount, timeline: counts }) {
  const warnings = basis.warnings.map((warning) =>
    element("li", {}, capitalized(warning).replace(/\.?$/, ".")),
  );
  return element(
    "div",
    "totals",
    element(
      "div",
      "rise",
      element(
        "span",
        {},
        element(
          "b",
          {},
          `${counted(basis.postCount, "post")} by ${counted(voiceCount, "voice")}`,
        ),
        element("small", {}, VOICE),
      ),
      counts.length > 0 &&
        element(
          "span",
          "history",
          timeline(counts, "Posts"),
          element("small", {}, `Last ${counts.length} periods`),
        ),
    ),
    warnings.length > 0 &&
      element(
        "ul",
        { className: "warning", ariaLabel: "What is missing" },
        ...warnings,
      ),
  );
}

/**
 * @param {Report} report
 * @param {AbortSignal} signal
 */
function topicsChapter({ basis, topics, rising }, signal) {
  if (!basis.snapshot) return undefined;
  const noun = basis.hasTopics ? "topic" : "group";
  const map = topicMap(topics, signal);
  const gaining = rising
    .filter(({ activity }) => activity && activity.momentum > 0)
    .map((cluster) =>
      clusterItem(
        cluster,
        cluster.activity && momentumOf(cluster.activity).sign,
        {
          place: { cluster: "", ...postsOf("topic", cluster.id) },
        },
      ),
    );
  return chapter(
    "topics",
    "What people talk about",
    `The larger a ${noun}, the more voices spoke of it, and the greener, the further above its usual. Choose one to read its posts.`,
    map
      ? element(
          "div",
          "beside",
          map,
          gaining.length > 0 && section("Gaining most", ...gaining),
        )
      : note(`No ${noun} has a post in this period.`),
    element(
      "p",
      {},
      link(
        intoHierarchy(basis.snapshot),
        "",
        `All ${noun}s in the hierarchy →`,
      ),
    ),
  );
}

/** @param {Report["events"][number]} event */
function eventItem({ change, cluster }) {
  const { kind, newPostCount, relatedIds, previousSize } = change;
  if (kind === "KIND_ENDED") {
    // Its posts are only in the snapshot before.
    const place = intoHierarchy(cluster.name);
    return clusterItem(cluster, "", { detail: whoIsBehind(cluster), place });
  }
  const details = new Map([
    ["KIND_MERGED", `took in ${counted(relatedIds.length, "group")}`],
    ["KIND_SHRANK", `was ${grouped(previousSize)}`],
  ]);
  return clusterItem(cluster, `${grouped(newPostCount)} new`, {
    detail: details.get(kind) ?? whoIsBehind(cluster),
    place: { cluster: "", ...postsOf("topic", cluster.id, true) },
  });
}

/** @param {Report} report */
function changesChapter({ basis, events }) {
  const lists = Object.entries(TITLES).map(([kind, title]) => {
    const own = events.filter(({ change }) => wordOf(change.kind) === kind);
    return own.length > 0 && section(title, ...own.map(eventItem));
  });
  const comparable = Number(idOf(basis.snapshot)) > 1;
  let content = element("div", "kinds", ...lists);
  if (!comparable) {
    content = element(
      "p",
      {},
      "Nothing to compare yet. Changes appear after the next refresh with new posts.",
    );
  } else if (events.length === 0) {
    content = element("p", {}, "Nothing has really changed.");
  }
  return chapter(
    "events",
    "What really changed",
    "Between the last two refreshes, whichever period is chosen. A group " +
      "counts as new only if most of its posts are.",
    content,
  );
}

export class Briefing {
  #graph;
  /** Changes with each refresh. Empty until the graph has been read. */
  #revision = "";
  /** @type {Basis | undefined} That of the last report. */
  #basis;
  #period = new PeriodBar();
  #overview;
  #influencers;
  #suggester;
  #drawer;
  #changes = element("div");
  #rest = element("div", { hidden: true });

  /**
   * @param {string} graph Its name.
   * @param {HTMLElement} main
   * @param {HTMLElement} toolbar
   * @param {AbortSignal} signal Ends the view.
   */
  constructor(graph, main, toolbar, signal) {
    this.#graph = graph;
    this.#overview = new Panel(element("div", "overview"), signal);
    this.#overview.node.append(note("Reading the posts…"));
    this.#influencers = new InfluencerTable(graph, signal);
    this.#suggester = new TagSuggester(graph, signal);
    this.#drawer = new PostsDrawer(graph, signal);
    this.#rest.append(
      this.#influencers.node,
      this.#changes,
      this.#suggester.node,
    );
    const status = element("div");
    const parts = [this.#period.node, this.#overview.node, this.#rest];
    fill(
      main,
      element("div", "page briefing", status, ...parts, this.#drawer.node),
    );

    /** @returns {Promise<[Graph, Clustering[]]>} */
    const load = () =>
      Promise.all([
        get(graph, {}, signal),
        getAll(`${graph}/clusterings`, {}, signal),
      ]);
    watch(
      signal,
      load,
      ([found, clusterings]) => {
        fill(status);
        showPageLinks(toolbar, found, clusterings, "Briefing");
        // An upload alone must not redraw the page under its reader.
        this.#revision = `@${clusterings.map((c) => c.latestSnapshot).join()}`;
        this.update();
      },
      (error) => fill(status, problem(error)),
    );
  }

  /** Brings every part in line with the address. */
  update() {
    if (!this.#revision) return;
    const place = here();
    this.#period.showAddress(place);
    this.#overview.show([this.#revision, place.until, place.period], (signal) =>
      this.#loadOverview(place, signal),
    );
    this.#updateParts();
  }

  /** Updates the parts that wait for the first report. */
  #updateParts() {
    if (!this.#basis) return;
    const place = here();
    this.#rest.hidden = false;
    this.#influencers.show(place, this.#basis.snapshot);
    this.#suggester.show(place);
    this.#drawer.show(place, this.#basis);
  }

  /**
   * @param {Place} place
   * @param {AbortSignal} signal
   */
  async #loadOverview(place, signal) {
    const { until, period } = place;
    const query = { until, period, limit: 6, topicLimit: 40 };
    /** @type {Report} */
    const report = await get(`${this.#graph}/report`, query, signal);
    const { basis } = report;
    const [trends, latest] = await Promise.all([
      basis.startTime &&
        trendsChapter(this.#graph, place, basis.snapshot, signal),
      until ? this.#latestBasis(place, signal) : basis,
    ]);
    this.#basis = basis;
    this.#period.show(basis, latest);
    this.#influencers.offerTopics(report);
    fill(this.#changes, basis.snapshot && changesChapter(report));
    this.#updateParts();
    return [totals(report), topicsChapter(report, signal), trends];
  }

  /**
   * The basis of the period that ends with the newest post.
   * @param {Place} place
   * @param {AbortSignal} signal
   */
  async #latestBasis(place, signal) {
    const query = { ...periodQuery(place), until: "", pageSize: 1 };
    /** @type {{basis: Basis}} */
    const { basis } = await get(`${this.#graph}/posts`, query, signal);
    return basis;
  }
}
