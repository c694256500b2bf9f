// The list of graphs, and a graph's clusterings and jobs. Both stay live.

import { elsewhere, intoHierarchy, link, linkTo, parse } from "./address.js";
import { get, getAll, getPage, idOf } from "./api.js";
import { element, fill, note, problem, watch } from "./dom.js";
import { counted, moment, nounOf, percent, rounded, wordOf } from "./format.js";

/** @import {Child} from "./dom.js" */
/** @import {Clustering, Graph, Job} from "./types.js" */

/**
 * @param {string} graph Its name.
 * @param {number} pageSize
 * @param {AbortSignal} signal
 * @returns {Promise<Job[]>} Newest first.
 */
export async function recentJobs(graph, pageSize, signal) {
  return (await getPage(`${graph}/jobs`, { pageSize }, signal)).items;
}

/** @param {Job} job */
export function jobState(job) {
  const state = wordOf(job.state);
  return element(
    "span",
    "job",
    element("span", `badge ${state}`, state),
    state === "running" &&
      element("progress", { value: job.stageProgress, ariaLabel: job.stage }),
    state === "running" && `${job.stage} ${percent(job.stageProgress)}`,
    state === "failed" && job.error?.message,
  );
}

/** @param {Graph} graph */
export function hasBriefing(graph) {
  return graph.kind === "KIND_POSTS";
}

/**
 * Links to the pages of a graph that has a briefing; otherwise none.
 * @param {Graph} graph
 * @param {Clustering[]} clusterings
 * @param {"Briefing" | "Hierarchy" | "Jobs"} current
 */
export function pageLinks(graph, clusterings, current) {
  if (!hasBriefing(graph)) return [];
  const topics = clusterings.find(({ method }) => method === "topics");
  const pages = {
    Briefing: elsewhere(graph.name),
    Hierarchy: intoHierarchy(
      topics?.name ?? `${graph.name}/clusterings/default`,
    ),
    Jobs: elsewhere(`${graph.name}?tab=jobs`),
  };
  return Object.entries(pages).map(([title, place]) => {
    const anchor = link(title === current ? {} : place, "", title);
    anchor.ariaCurrent = String(title === current);
    return anchor;
  });
}

/**
 * @param {HTMLElement} toolbar
 * @param {Parameters<typeof pageLinks>} pages
 */
export function showPageLinks(toolbar, ...pages) {
  const [{ name }] = pages;
  const links = element("span", "pages", ...pageLinks(...pages));
  fill(toolbar, linkTo(name, idOf(name)), links);
}

/** @param {string[]} lines */
export function commands(...lines) {
  return element("pre", {}, lines.join("\n"));
}

/** @param {Graph} graph */
function describe(graph) {
  const nodes = counted(graph.nodeCount, nounOf(graph));
  return `${nodes} · ${counted(graph.edgeCount, "edge")}`;
}

/**
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  /** @type {(tag: "th" | "td", cells: Child[]) => Node} */
  const row = (tag, cells) =>
    element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const head = element("thead", {}, row("th", headings));
  const body = element("tbody", {}, ...rows.map((cells) => row("td", cells)));
  return element("div", "table", element("table", {}, head, body));
}

/**
 * @template T
 * @param {HTMLElement} main
 * @param {AbortSignal} signal
 * @param {() => Promise<T>} load
 * @param {(result: T) => Child[]} render
 */
function livePage(main, signal, load, render) {
  const page = element("div", "page");
  fill(main, page);
  watch(
    signal,
    load,
    (result) => fill(page, ...render(result)),
    (error) => fill(page, problem(error)),
  );
}

function welcome() {
  return [
    element("h1", {}, "No graphs yet"),
    element(
      "p",
      {},
      "himag finds the dense groups in posts, edges or points. To begin, " +
        "add a file to a graph and refresh it. This page will follow.",
    ),
    commands(
      "himag sample > posts.csv    # or an export of your own",
      "himag add market posts.csv",
      "himag refresh market",
    ),
    note("Add --server HOST:PORT if gRPC is not on 127.0.0.1:7420."),
  ];
}

/**
 * @param {Graph} graph
 * @param {Job} [job]
 */
function graphCard(graph, job) {
  const opening = hasBriefing(graph)
    ? graph.name
    : `${graph.name}/clusterings/default/snapshots/latest`;
  return element(
    "article",
    "card",
    element("h2", {}, linkTo(opening, idOf(graph.name))),
    element("p", {}, describe(graph)),
    graph.updateTime && note(`Changed ${moment(graph.updateTime)}`),
    element(
      "footer",
      {},
      linkTo(`${graph.name}?tab=jobs`, "Clusterings and jobs"),
      job && jobState(job),
    ),
  );
}

/**
 * @param {HTMLElement} main
 * @param {AbortSignal} signal
 */
export function showGraphs(main, signal) {
  // Each costs a call a second, so only those that changed last show a job.
  const graphsWithJobs = 12;
  const load = async () => {
    /** @type {Graph[]} */
    const graphs = await getAll("graphs", {}, signal);
    const timeOf = (/** @type {Graph} */ g) => Date.parse(g.updateTime ?? "0");
    const jobs = await Promise.all(
      [...graphs]
        .sort((a, b) => timeOf(b) - timeOf(a))
        .slice(0, graphsWithJobs)
        .map((graph) => recentJobs(graph.name, 1, signal)),
    );
    return { graphs, jobs: jobs.flat() };
  };
  livePage(main, signal, load, ({ graphs, jobs }) => {
    if (graphs.length === 0) return welcome();
    const cards = graphs.map((graph) =>
      graphCard(
        graph,
        jobs.find((job) => parse(job.name).graph === idOf(graph.name)),
      ),
    );
    return [element("h1", {}, "Graphs"), element("div", "cards", ...cards)];
  });
}

/** @param {string} name Of a snapshot, or empty. */
function snapshotLink(name) {
  return name && linkTo(name, `Snapshot ${idOf(name)}`);
}

/** @param {Clustering} clustering */
function clusteringRow(clustering) {
  const { name, method, parameters, latestSnapshot, stale } = clustering;
  return [
    linkTo(`${name}/snapshots/latest`, idOf(name)),
    ["words", "vectors"].includes(clustering.effectiveLinks)
      ? `${method}, by ${clustering.effectiveLinks}`
      : method,
    Object.entries(parameters)
      .map(([key, value]) => `${key} ${value}`)
      .sort()
      .join(", "),
    snapshotLink(latestSnapshot),
    stale && element("span", "badge queued", "needs a refresh"),
  ];
}

/** @param {Job} job */
function jobRow(job) {
  return [
    idOf(job.name),
    idOf(job.clustering),
    jobState(job),
    moment(job.createTime),
    job.runDuration && `${rounded(parseFloat(job.runDuration))} s`,
    snapshotLink(job.snapshot),
  ];
}

/**
 * @param {string} id
 * @param {HTMLElement} main
 * @param {HTMLElement} toolbar
 * @param {AbortSignal} signal
 */
export function showJobs(id, main, toolbar, signal) {
  const name = `graphs/${id}`;
  /** @returns {Promise<[Graph, Clustering[], Job[]]>} */
  const load = () =>
    Promise.all([
      get(name, {}, signal),
      getAll(`${name}/clusterings`, {}, signal),
      recentJobs(name, 50, signal),
    ]);
  livePage(main, signal, load, ([graph, clusterings, jobs]) => {
    if (hasBriefing(graph)) showPageLinks(toolbar, graph, clusterings, "Jobs");
    return [
      element("h1", {}, id),
      note(describe(graph)),
      element("h2", {}, "Clusterings"),
      table(
        ["Name", "Method", "Parameters", "Latest", ""],
        clusterings.map(clusteringRow),
      ),
      element("h2", {}, "Jobs"),
      jobs.length === 0
        ? commands(`himag refresh ${id}    # starts the first job`)
        : table(
            ["Job", "Clustering", "State", "Queued", "Took", "Result"],
            jobs.map(jobRow),
          ),
    ];
  });
}
