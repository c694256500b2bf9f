// A cluster's page.

import { activityPart } from "./activity.js";
import { go, link, parse } from "./address.js";
import { get, getAll, getClusters, idOf, unless } from "./api.js";
import { relationOf } from "./changes.js";
import {
  element,
  fact,
  iconButton,
  note,
  pagedList,
  section,
  text,
} from "./dom.js";
import {
  colorOf,
  counted,
  day,
  dayOf,
  grouped,
  nameOf,
  percent,
  rounded,
  signed,
} from "./format.js";
import { clusterItem, memberItem, swatch } from "./items.js";

/** @import {Child} from "./dom.js" */
/** @import {Author, Cluster, ClusterHistory} from "./types.js" */
/** @import {Description, Member, Purity, Snapshot} from "./types.js" */

/** @param {Child[]} title */
function heading(...title) {
  const close = iconButton("×", "Close (Esc)", () => go({ cluster: "" }));
  return element("header", {}, element("h2", {}, ...title), close);
}

/** @param {Cluster} cluster */
function facts({ description, size, growth, cohesion, stability }) {
  return element(
    "dl",
    "facts",
    fact(description ? "Posts" : "Nodes", grouped(size), "Its members"),
    fact("Growth", signed(growth), "Since the snapshot before"),
    fact("Cohesion", rounded(cohesion), "How alike two members are, up to 1"),
    stability !== undefined &&
      fact("Stability", stability.toFixed(1), "How long it lasts when shaved"),
  );
}

/**
 * @param {string} noun
 * @param {string} first
 * @param {string} last
 */
function span(noun, first, last) {
  return first === last ? `${noun} ${first}` : `${noun}s ${first} to ${last}`;
}

/** @param {Cluster} cluster */
function standing(cluster) {
  const { minThreshold: min, maxThreshold: max } = cluster;
  const shared =
    Number(cluster.size) - Number(cluster.endRow) + Number(cluster.beginRow);
  return note(
    [
      `Cluster ${cluster.id}`,
      cluster.selected ? "selected" : "not selected",
      cluster.hidden && "hidden from rankings",
      min === undefined || max === undefined
        ? span("level", `${cluster.firstLevel}`, `${cluster.lastLevel}`)
        : span("threshold", rounded(min), rounded(max)),
      shared > 0 && `${grouped(shared)} drawn in clusters that it overlaps`,
    ]
      .filter(Boolean)
      .join(" · "),
  );
}

/** @param {Cluster} cluster */
function termsPart({ terms }) {
  const chips = terms.map((term) => element("span", "chip term", text(term)));
  return (
    terms.length > 0 && section("Terms", element("div", "chips", ...chips))
  );
}

/** @param {Description} description */
function tagsPart({ tags }) {
  const chips = tags.map(({ tag, postCount, lift }) => {
    const chip = link(
      { q: `#${tag}`, by: "tag", tab: "" },
      "chip",
      text(`#${tag}`),
      element("small", {}, grouped(postCount)),
    );
    chip.title = `${rounded(lift)} times as common here as in the whole graph`;
    return chip;
  });
  return tags.length > 0 && section("Tags", element("div", "chips", ...chips));
}

/** @param {Description} description */
function typicalPart({ typicalPosts, firstPostTime, lastPostTime }) {
  return section(
    "Typical posts",
    ...typicalPosts.map((post) => memberItem({ id: post.id, post })),
    firstPostTime &&
      lastPostTime &&
      note(`Posted from ${day(firstPostTime)} to ${day(lastPostTime)}.`),
  );
}

/**
 * @param {Cluster} cluster
 * @param {AbortSignal} signal
 */
async function authorsPart({ name, description }, signal) {
  if (!description?.topAuthor) return false;
  /** @param {Author} author */
  const item = ({ author, postCount, share }) =>
    link(
      { q: author, by: "author", tab: "" },
      "share",
      text(author),
      element("meter", { value: share, title: percent(share) }),
      element("span", "figure", grouped(postCount)),
    );
  const { node, total } = await pagedList(
    `${name}/authors`,
    { pageSize: 5 },
    signal,
    (/** @type {Author[]} */ authors) => authors.map(item),
  );
  return section(counted(total, "author"), node);
}

/**
 * How far the members agree, in each set of labels that knows any of them.
 * @param {Snapshot} snapshot
 * @param {Cluster} cluster
 * @param {AbortSignal} signal
 */
async function purityPart({ name }, { id }, signal) {
  /** @type {{name: string}[]} */
  const sets = await getAll(
    `graphs/${parse(name).graph}/labelSets`,
    {},
    signal,
  );
  const lines = sets.map(async ({ name: labelSet }) => {
    const query = { labelSet, clusterIds: id };
    /** @type {{purities: Purity[]}} */
    const { purities } = await get(`${name}/purities`, query, signal);
    const [{ labeledCount, topClass, purity }] = purities;
    if (labeledCount === "0") return [];
    return element(
      "p",
      "purity",
      element("b", {}, percent(purity)),
      topClass && " in class ",
      text(topClass),
      element(
        "small",
        {},
        ` · ${grouped(labeledCount)} labelled in ${idOf(labelSet)}`,
      ),
    );
  });
  const known = (await Promise.all(lines)).flat();
  return known.length > 0 && section("Purity", ...known);
}

/**
 * @param {Snapshot} snapshot
 * @param {Cluster} cluster
 * @param {AbortSignal} signal
 */
async function parentsPart(snapshot, { parentIds }, signal) {
  const parents = await getClusters(snapshot.name, parentIds, signal);
  const items = [...parents.values()].map((parent) => clusterItem(parent));
  if (items.length === 0) return false;
  return section(items.length > 1 ? "Parents" : "Parent", ...items);
}

/**
 * @param {Snapshot} snapshot
 * @param {Cluster} cluster
 * @param {AbortSignal} signal
 */
async function childrenPart(snapshot, { id }, signal) {
  const { node, total } = await pagedList(
    `${snapshot.name}/clusters`,
    { parentId: id, order: "size", pageSize: 8 },
    signal,
    (/** @type {Cluster[]} */ page) => page.map((child) => clusterItem(child)),
  );
  return total > 0 && section(`Children (${grouped(total)})`, node);
}

/**
 * @param {Cluster} cluster
 * @param {AbortSignal} signal
 */
async function membersPart({ name, description }, signal) {
  const { node } = await pagedList(
    `${name}/members`,
    { includePosts: true, pageSize: description ? 10 : 40 },
    signal,
    (/** @type {Member[]} */ members) => members.map(memberItem),
  );
  node.className = description ? "" : "nodes";
  const title = element("summary", {}, "Members, strongest first");
  return element("details", { open: !description }, title, node);
}

/**
 * The mergers, splits and end of a cluster, as seen from it.
 * @param {string} id
 * @param {ClusterHistory} history
 */
function eventsOf(id, { entries }) {
  return entries.flatMap(({ snapshot, changes }) =>
    changes.flatMap((change) => {
      const { kind, clusterId: cluster } = change;
      let event = kind === "KIND_ENDED" ? "ended" : relationOf(change);
      if (cluster !== id) {
        const merged = kind === "KIND_MERGED";
        event = merged ? `merged into ${cluster}` : `${cluster} split off`;
      }
      if (!event) return [];
      const place = { snapshot: snapshot.number, cluster, rows: "" };
      return note(`${dayOf(snapshot)}: `, link(place, "", event));
    }),
  );
}

/**
 * A bar for each snapshot, which leads there.
 * @param {Snapshot} shown
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function historyPart(shown, id, signal) {
  const clustering = shown.name.replace(/\/snapshots\/\d+$/, "");
  /** @type {ClusterHistory} */
  const history = await get(`${clustering}/history`, { clusterId: id }, signal);
  const { entries } = history;
  if (entries.every(({ snapshot }) => snapshot.name === shown.name)) {
    return false;
  }
  const largest = Math.max(1, ...entries.map(({ size }) => Number(size)));
  const bars = entries.map(({ snapshot, size }) => {
    const bar = element("span");
    bar.style.height = percent((0.8 * Number(size)) / largest);
    const place = { snapshot: snapshot.number, cluster: id, rows: "" };
    const column = link(place, "", element("small", {}, grouped(size)), bar);
    column.ariaLabel = column.title = `${dayOf(snapshot)}: ${grouped(size)}`;
    column.ariaCurrent = String(snapshot.name === shown.name);
    return column;
  });
  const chart = element(
    "div",
    bars.length > 10 ? "bars many" : "bars",
    ...bars,
  );
  chart.style.color = colorOf(id, true);
  const ends = [entries[0], entries[entries.length - 1]].map(({ snapshot }) =>
    element("small", {}, dayOf(snapshot)),
  );
  return section(
    "Size in each snapshot",
    chart,
    element("div", "ends", ...ends),
    ...eventsOf(id, history).slice(-8),
  );
}

/**
 * @param {Snapshot} snapshot
 * @param {string} id As asked for.
 * @param {Cluster | undefined} cluster What the id stands for in `snapshot`.
 * @param {AbortSignal} signal
 * @returns {Promise<Child[]>}
 */
export async function clusterPage(snapshot, id, cluster, signal) {
  if (!cluster) {
    return [
      heading(`Cluster ${id}`),
      note(`It is not in snapshot ${snapshot.number}.`),
      await historyPart(snapshot, id, signal).catch(unless("NOT_FOUND")),
    ];
  }
  const [purity, history, authors, ...rest] = await Promise.all([
    purityPart(snapshot, cluster, signal),
    historyPart(snapshot, cluster.id, signal),
    authorsPart(cluster, signal),
    parentsPart(snapshot, cluster, signal),
    childrenPart(snapshot, cluster, signal),
    membersPart(cluster, signal),
  ]);
  const { description } = cluster;
  return [
    heading(swatch(cluster.id, cluster.selected), text(nameOf(cluster))),
    standing(cluster),
    cluster.id !== id &&
      element("p", "warning", `Cluster ${id} was merged into this one.`),
    facts(cluster),
    cluster.activity && activityPart(cluster.activity),
    purity,
    termsPart(cluster),
    description && tagsPart(description),
    history,
    authors,
    description && typicalPart(description),
    ...rest,
  ];
}
