// This week: how a snapshot's selected clusters differ from those before.

import { getClusters, unless } from "./api.js";
import { element, note, pagedList, section } from "./dom.js";
import { dayOf, grouped, signed } from "./format.js";
import { clusterItem } from "./items.js";

/** @import {Change, Cluster, Snapshot} from "./types.js" */

export const TITLES = {
  born: "Born",
  grew: "Grew",
  merged: "Merged",
  split: "Split off",
  shrank: "Shrank",
  ended: "Ended",
};

/**
 * What a change says about other clusters, if anything.
 * @param {Change} change
 */
export function relationOf({ kind, relatedIds }) {
  if (relatedIds.length === 0) return undefined;
  const ids = relatedIds.join(", ");
  return kind === "KIND_MERGED" ? `took in ${ids}` : `split from ${ids}`;
}

/**
 * How much of a change is real.
 * @param {Change} change
 * @param {Cluster} cluster
 */
function detailOf(change, { description }) {
  if (change.selectionOnly) return "only the selection moved";
  const told = description && change.kind !== "KIND_ENDED";
  const news = told && `${grouped(change.newPostCount)} new`;
  return [news, relationOf(change)].filter(Boolean).join(" · ");
}

/**
 * @param {Snapshot} snapshot
 * @param {Change[]} changes All of one kind.
 * @param {AbortSignal} signal
 */
async function changeItems(snapshot, changes, signal) {
  // A cluster that has ended is seen in the snapshot before, if that is kept.
  const ended = changes[0]?.kind === "KIND_ENDED";
  const number = String(Number(snapshot.number) - Number(ended));
  const clusters = await getClusters(
    snapshot.name.replace(/\d+$/, number),
    changes.map((change) => change.clusterId),
    signal,
  ).catch(unless("NOT_FOUND"));
  return changes.flatMap((change) => {
    const cluster = clusters?.get(change.clusterId);
    const figure = signed(Number(change.size) - Number(change.previousSize));
    if (!cluster) return note(`Cluster ${change.clusterId}: ${figure}`);
    if (cluster.hidden) return [];
    return clusterItem(cluster, figure, {
      detail: detailOf(change, cluster),
      place: { snapshot: number },
    });
  });
}

/**
 * @param {Snapshot} snapshot
 * @param {AbortSignal} signal
 */
export async function changesOf(snapshot, signal) {
  const parts = await Promise.all(
    Object.entries(TITLES).map(async ([kind, title]) => {
      const { node, total } = await pagedList(
        `${snapshot.name}/changes`,
        { kinds: kind, pageSize: 6 },
        signal,
        (/** @type {Change[]} */ page) => changeItems(snapshot, page, signal),
      );
      const list = section(title, node);
      list.dataset.kind = kind;
      const tile = element(
        "button",
        { disabled: total === 0, onclick: () => list.scrollIntoView() },
        element("b", {}, grouped(total)),
        title,
      );
      return { tile, list: total > 0 && list };
    }),
  );
  return [
    note(
      snapshot.number === "1"
        ? "This is the first snapshot, so every cluster is new."
        : `Up to ${dayOf(snapshot)}, against the snapshot before.`,
    ),
    element("div", "tally", ...parts.map(({ tile }) => tile)),
    ...parts.map(({ list }) => list),
  ];
}
