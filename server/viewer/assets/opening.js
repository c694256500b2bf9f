// Where the picture of many posts opens. Thousands of small clusters, shown all
// at once, are only hairlines.

import { getPage } from "./api.js";

/** @import {Cluster, Rows, Snapshot} from "./types.js" */

/** A cluster with less than this share of the rows in view is a hairline. */
const VISIBLE_SHARE = 1 / 100;
/** How many of the clusters with the most voices are considered. */
const LEADERS = 20;

/**
 * The stretch of rows in which most voices can be made out.
 * @param {Snapshot} snapshot
 * @param {AbortSignal} signal
 * @returns {Promise<Rows | undefined>} Undefined if the whole is clear enough.
 */
export async function openingRows(snapshot, signal) {
  if (snapshot.links === "given") return undefined;
  const query = { order: "voices", selectedOnly: true, pageSize: LEADERS };
  /** @type {{items: Cluster[]}} */
  const { items } = await getPage(`${snapshot.name}/clusters`, query, signal);
  const sizes = items.map(({ size }) => Number(size)).sort((a, b) => a - b);
  const median = sizes[Math.floor(sizes.length / 2)] ?? Infinity;
  if (median >= VISIBLE_SHARE * Number(snapshot.rowCount)) return undefined;

  // A leader of the median size then has a tenth of the height.
  const span = 10 * median;
  const stretches = items.map(({ beginRow }) => {
    const begin = Number(beginRow) - median;
    const end = begin + span;
    const voices = items
      .filter((c) => begin <= Number(c.beginRow) && Number(c.endRow) <= end)
      .reduce((sum, c) => sum + Number(c.activity?.voiceCount ?? 0), 0);
    return { begin, end, voices };
  });
  return stretches.sort((a, b) => b.voices - a.voices)[0];
}
