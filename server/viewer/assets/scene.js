// What is known of a snapshot's picture. The whole is fetched once, coarsely,
// and a finer window follows the view, so a frame never waits for the server and
// costs the same however large the graph is.

import { get, getAll, getClusters } from "./api.js";
import { nameOf } from "./format.js";
import { openingRows } from "./opening.js";

/** @import {Level, Member, Picture, Rows, Shape, Snapshot} from "./types.js" */
/** @typedef {Rows & Picture} Layer */

/**
 * @param {Rows | undefined} outer
 * @param {Rows} inner
 */
export function covers(outer, inner) {
  return !!outer && outer.begin <= inner.begin && inner.end <= outer.end;
}

export class Scene {
  /** @type {Layer | undefined} */
  overview;
  /** @type {Layer | undefined} */
  detail;
  /** @type {Rows | undefined} Where to open, if not on the whole. */
  opening;
  /** @type {Level[]} */
  levels = [];
  /** @type {Map<string, string>} Of clusters, by id; empty if hidden. */
  names = new Map();
  /** @type {(Rows & {members: Member[]}) | undefined} */
  rows;

  /** @type {Set<string>} The kinds of request that are under way. */
  #busy = new Set();
  #snapshot;
  #signal;
  #onChange;

  /**
   * @param {Snapshot} snapshot
   * @param {AbortSignal} signal
   * @param {(error?: unknown) => void} onChange Something has arrived, or failed.
   */
  constructor(snapshot, signal, onChange) {
    this.name = snapshot.name;
    this.rowCount = Number(snapshot.rowCount);
    this.levelCount = snapshot.levelCount;
    this.#snapshot = snapshot;
    this.#signal = signal;
    this.#onChange = onChange;
  }

  /**
   * Asks for what `view` lacks.
   * @param {Rows} view
   * @param {number} pixels Its height.
   */
  refine(view, pixels) {
    if (!this.overview) {
      return this.#fetch("shapes", async () => {
        [this.overview, this.levels, this.opening] = await Promise.all([
          this.#layer({ begin: 0, end: this.rowCount }, 2 * pixels),
          getAll(`${this.name}/levels`, {}, this.#signal),
          openingRows(this.#snapshot, this.#signal),
        ]);
      });
    }
    const sharp = (/** @type {Layer | undefined} */ layer) =>
      layer &&
      covers(layer, view) &&
      (layer.rowStep === "1" ||
        layer.end - layer.begin <= 3 * (view.end - view.begin) + 2);
    if (sharp(this.detail) || this.overview.rowStep === "1") return;
    this.#fetch("shapes", async () => {
      this.detail = await this.#layer(this.#around(view), 4 * pixels);
    });
  }

  /** @param {Rows} view Of few enough rows to name each. */
  wantRows(view) {
    if (covers(this.rows, view)) return;
    this.#fetch("rows", async () => {
      const { begin, end } = this.#around(view);
      const query = { beginRow: begin, endRow: end, includePosts: true };
      /** @type {Member[]} */
      const members = await getAll(`${this.name}/rows`, query, this.#signal);
      this.rows = { begin, end, members };
    });
  }

  /** @param {string[]} ids */
  wantNames(ids) {
    const missing = ids.filter((id) => !this.names.has(id));
    if (missing.length === 0) return;
    this.#fetch("names", async () => {
      const found = await getClusters(this.name, missing, this.#signal);
      for (const id of missing) {
        const cluster = found.get(id);
        const name = cluster ? nameOf(cluster, 2) : `Cluster ${id}`;
        this.names.set(id, cluster?.hidden ? "" : name);
      }
    });
  }

  get loading() {
    return this.#busy.size > 0;
  }

  /**
   * The finest shapes that are known for all of `rows`.
   * @param {Rows} rows
   * @returns {Shape[]}
   */
  shapesFor(rows) {
    const layer = covers(this.detail, rows) ? this.detail : this.overview;
    return layer?.shapes ?? [];
  }

  /**
   * @param {number} row
   * @param {number} level
   */
  shapeAt(row, level) {
    return this.shapesFor({ begin: row, end: row }).find((shape) => {
      if (level < shape.firstLevel) return false;
      const step = shape.lastLevels.findIndex((last) => level <= last);
      return shape.beginRows[step] <= row && row < shape.endRows[step];
    });
  }

  /** @param {Rows} view */
  #around({ begin, end }) {
    const margin = (end - begin) / 2;
    return {
      begin: Math.max(0, Math.floor(begin - margin)),
      end: Math.min(this.rowCount, Math.ceil(end + margin)),
    };
  }

  /**
   * @param {Rows} rows
   * @param {number} resolution
   * @returns {Promise<Layer>}
   */
  async #layer({ begin, end }, resolution) {
    const query = { beginRow: begin, endRow: end, resolution };
    /** @type {Picture} */
    const picture = await get(`${this.name}/picture`, query, this.#signal);
    return { begin, end, ...picture };
  }

  /**
   * One request of a kind at a time. The next frame asks for what is then due.
   * @param {string} kind
   * @param {() => Promise<void>} request
   */
  async #fetch(kind, request) {
    const pauseAfterFailure = 2000;
    if (this.#busy.has(kind)) return;
    this.#busy.add(kind);
    try {
      await request();
    } catch (error) {
      if (!this.#signal.aborted) this.#onChange(error);
      await new Promise((resolve) => setTimeout(resolve, pauseAfterFailure));
    }
    this.#busy.delete(kind);
    if (!this.#signal.aborted) this.#onChange();
  }
}
