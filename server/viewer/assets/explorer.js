// One clustering: the picture, the list beside it, the chosen cluster's page,
// and the way from snapshot to snapshot.

import { amend, go, here, link, linkTo } from "./address.js";
import { get, getAll, idOf, keyOf, unless } from "./api.js";
import { changesOf } from "./changes.js";
import { clusterPage } from "./cluster.js";
import { Panel, element, fill, iconButton, problem, watch } from "./dom.js";
import { counted, dayOf, grouped, nounOf, percent } from "./format.js";
import { commands, jobState, pageLinks, recentJobs } from "./graphs.js";
import { PictureView } from "./picture.js";
import { Ranking } from "./ranking.js";

/** @import {Place} from "./address.js" */
/** @import {Cluster, Clustering, Graph, Job, Snapshot} from "./types.js" */

/**
 * @typedef {object} Listing What the server has, kept up to date.
 * @property {Graph} graph
 * @property {Clustering[]} clusterings
 * @property {Snapshot[]} snapshots Newest first.
 * @property {Job} [job] The clustering's newest.
 */

/**
 * @param {Snapshot} snapshot
 * @param {string} noun
 */
function summarize(snapshot, noun) {
  const share = Number(snapshot.selectedNodeCount) / Number(snapshot.nodeCount);
  return [
    element("b", {}, counted(snapshot.selectedClusterCount, "cluster")),
    ` selected of ${grouped(snapshot.clusterCount)}, holding ` +
      `${percent(share || 0)} of ${counted(snapshot.nodeCount, noun)}`,
    ...snapshot.warnings.map((warning) => element("p", "warning", warning)),
  ];
}

export class Explorer {
  /** @type {Listing | undefined} */
  #listing;
  #shownLists = "";
  #main;
  #picture;
  #ranking;
  #changes;
  #page;
  #layout;
  #summary = element("div", "summary");
  #status = element("span", { role: "status" });
  #older = iconButton("‹", "Previous snapshot ([)", () => this.#step(1));
  #newer = iconButton("›", "Next snapshot (])", () => this.#step(-1));
  #snapshots = element("select", { id: "snapshot", ariaLabel: "Snapshot" });
  #clusterings = element("select", { hidden: true, ariaLabel: "Clustering" });
  #pages = element("span", "pages");
  #stepper = element("span", { className: "stepper", hidden: true });
  #tabs = [
    link({ tab: "" }, "", "Clusters"),
    link({ tab: "week" }, "", "This week"),
  ];

  /**
   * @param {Place} place Names the graph and the clustering.
   * @param {HTMLElement} main
   * @param {HTMLElement} toolbar
   * @param {AbortSignal} signal Ends the view.
   */
  constructor(place, main, toolbar, signal) {
    this.#main = main;
    this.#picture = new PictureView(this.#summary, signal);
    this.#ranking = new Ranking(this.#picture, signal);
    this.#changes = new Panel(element("div", "changes scrolls"), signal);
    this.#page = new Panel(
      element("aside", { className: "details scrolls", ariaLabel: "Cluster" }),
      signal,
    );
    const tabs = element("nav", "tabs", ...this.#tabs);
    const lists = [this.#ranking.node, this.#changes.node];
    this.#layout = element(
      "div",
      "explorer",
      this.#picture.node,
      element("div", "side", tabs, ...lists),
      this.#page.node,
    );

    const graph = `graphs/${place.graph}`;
    const crumb = linkTo(graph, place.graph);
    this.#stepper.append(this.#older, this.#snapshots, this.#newer);
    fill(
      toolbar,
      crumb,
      this.#pages,
      this.#clusterings,
      this.#stepper,
      this.#status,
    );
    this.#snapshots.onchange = () =>
      go({ snapshot: this.#snapshots.value, rows: "", until: "" });
    this.#clusterings.onchange = () => {
      location.hash = `#/${this.#clusterings.value}/snapshots/latest`;
    };
    document.addEventListener("keydown", (key) => this.#onKey(key), { signal });

    const name = `${graph}/clusterings/${place.clustering}`;
    watch(
      signal,
      () => loadListing(graph, name, signal),
      (listing) => this.#onListing(listing, name),
      (error) => {
        this.#shownLists = ""; // What failed meanwhile is then loaded again.
        fill(this.#listing ? this.#status : main, problem(error));
      },
    );
  }

  /** Brings every part in line with the address. */
  update() {
    if (!this.#listing) return;
    const { graph, snapshots } = this.#listing;
    // What is shared must still show the same thing next week.
    if (["", "latest"].includes(here().snapshot) && snapshots.length > 0) {
      amend({ snapshot: snapshots[0].number });
    }
    const place = here();
    const index = this.#indexOf(place);
    this.#snapshots.selectedIndex = index;
    this.#older.ariaDisabled = String(index + 1 >= snapshots.length);
    this.#newer.ariaDisabled = String(index <= 0);
    if (index < 0) return this.#explainAbsence(place, snapshots.length > 0);
    if (!this.#layout.isConnected) fill(this.#main, this.#layout);

    const snapshot = snapshots[index];
    const week = place.tab === "week";
    fill(this.#summary, ...summarize(snapshot, nounOf(graph)));
    this.#tabs[0].ariaCurrent = String(!week);
    this.#tabs[1].ariaCurrent = String(week);
    this.#ranking.node.hidden = week;
    this.#changes.node.hidden = !week;
    this.#page.node.hidden = !place.cluster;
    this.#picture.show(snapshot, place);
    this.#ranking.show(snapshot, place, nounOf(graph));
    if (week) {
      this.#changes
        .show([keyOf(snapshot)], (signal) => changesOf(snapshot, signal))
        .then(() => this.#markChanges());
    }
    const { cluster, until, period } = place;
    this.#page.show([keyOf(snapshot), cluster, until, period], (signal) =>
      this.#loadCluster(snapshot, place, signal),
    );
  }

  /**
   * @param {Snapshot} snapshot
   * @param {Place} place Need not name a cluster.
   * @param {AbortSignal} signal
   */
  async #loadCluster(snapshot, { cluster: id, until, period }, signal) {
    const name = `${snapshot.name}/clusters/${id}`;
    /** @type {Cluster | undefined} */
    const cluster = id
      ? await get(name, { until, period }, signal).catch(unless("NOT_FOUND"))
      : undefined;
    this.#picture.choose(cluster);
    this.#ranking.choose(cluster);
    if (id) this.#main.scrollTo(0, 0); // In one column the list is far below.
    return id ? clusterPage(snapshot, id, cluster, signal) : [];
  }

  #markChanges() {
    for (const item of this.#changes.node.querySelectorAll("a")) {
      item.ariaCurrent = String(item.dataset.cluster === here().cluster);
    }
  }

  /**
   * @param {Place} place
   * @param {boolean} hasOthers
   */
  #explainAbsence({ graph, clustering, snapshot }, hasOthers) {
    const flag = clustering === "default" ? "" : ` --clustering ${clustering}`;
    const [title, advice] = hasOthers
      ? [
          `There is no snapshot ${snapshot}`,
          link({ snapshot: "latest", rows: "" }, "", "Go to the latest one"),
        ]
      : [
          "Nothing has been clustered yet",
          commands(`himag refresh ${graph}${flag}    # this page will follow`),
        ];
    fill(this.#main, element("div", "page", element("h1", {}, title), advice));
  }

  /**
   * @param {Listing} listing
   * @param {string} name Of the clustering.
   */
  #onListing(listing, name) {
    const { graph, job, clusterings, snapshots } = listing;
    this.#listing = listing;
    fill(this.#status, job && job.state !== "STATE_SUCCEEDED" && jobState(job));
    // Progress alone must not close a menu that is open.
    const lists = JSON.stringify([graph.kind, clusterings, snapshots]);
    if (lists === this.#shownLists) return;
    this.#shownLists = lists;

    fill(this.#pages, ...pageLinks(graph, clusterings, "Hierarchy"));
    this.#clusterings.hidden = clusterings.length < 2;
    this.#clusterings.replaceChildren(
      ...clusterings.map((c) => new Option(idOf(c.name), c.name)),
    );
    this.#clusterings.value = name;
    this.#stepper.hidden = snapshots.length === 0;
    this.#snapshots.replaceChildren(
      ...snapshots.map(
        (s) => new Option(`Snapshot ${s.number} · ${dayOf(s)}`, s.number),
      ),
    );
    this.update();
  }

  /** @param {Place} place */
  #indexOf(place) {
    const snapshots = this.#listing?.snapshots ?? [];
    return snapshots.findIndex(({ number }) => number === place.snapshot);
  }

  /** @param {number} back How many snapshots. */
  #step(back) {
    const snapshot = this.#listing?.snapshots[this.#indexOf(here()) + back];
    if (snapshot) go({ snapshot: snapshot.number, rows: "", until: "" });
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const { target } = event;
    const typing =
      target instanceof HTMLInputElement && target.type !== "checkbox";
    // Some keyboards need AltGr, which is Ctrl and Alt, for the brackets.
    if (typing || event.metaKey || (event.ctrlKey && !event.altKey)) return;
    if (event.key === "[") this.#step(1);
    else if (event.key === "]") this.#step(-1);
    else if (event.key === "Escape") go({ cluster: "" });
    else if (event.key === "/") {
      amend({ tab: "" });
      this.update();
      this.#ranking.focusSearch();
    } else return;
    event.preventDefault();
  }
}

/**
 * @param {string} graphName
 * @param {string} name Of the clustering.
 * @param {AbortSignal} signal
 * @returns {Promise<Listing>}
 */
async function loadListing(graphName, name, signal) {
  const [graph, clusterings, snapshots, jobs] = await Promise.all([
    get(graphName, {}, signal),
    getAll(`${graphName}/clusterings`, {}, signal),
    getAll(`${name}/snapshots`, {}, signal),
    recentJobs(graphName, 10, signal),
  ]);
  const job = jobs.find(({ clustering }) => clustering === name);
  return { graph, clusterings, snapshots, job };
}
