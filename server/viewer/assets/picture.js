// The HMA picture: which rows are in view, and what happens in them.

import { amend, go, here } from "./address.js";
import { keyOf } from "./api.js";
import { element, fill, iconButton, note, problem, text } from "./dom.js";
import { counted, grouped } from "./format.js";
import { listen } from "./gestures.js";
import { captionOf, postLink } from "./items.js";
import { LINE, Painter, layOut, placeLabels } from "./painter.js";
import { Scene } from "./scene.js";

/** @import {Place} from "./address.js" */
/** @import {Plot} from "./painter.js" */
/** @import {Cluster, Member, Rows, Shape, Snapshot} from "./types.js" */

const TALLEST_ROW = 32;
const GLIDE_MS = 250;
/** Browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 200;

/** @param {Cluster} cluster */
function rowsOf({ beginRow, endRow }) {
  return { begin: Number(beginRow), end: Number(endRow) };
}

/** @param {Member} member */
function rowItem({ id, post }) {
  const caption = post && element("small", {}, captionOf(post).slice(0, 200));
  const item = postLink(
    post,
    text(post?.author || id || "(purged)"),
    " ",
    caption,
  );
  item.title = id;
  return item;
}

export class PictureView {
  /** @type {Scene | undefined} */
  #scene;
  #sceneKey = "";
  #stopScene = new AbortController();
  /** @type {Rows} Where the view is, or where it is gliding to. */
  #target = { begin: 0, end: 1 };
  /** @type {{from: Rows, start: number} | undefined} */
  #glide;
  /** @type {Rows | undefined} The scene's, once the view has heeded them. */
  #opening;
  /** @type {Place | undefined} */
  #place;
  /** @type {Cluster | undefined} */
  #chosen;
  /** The id in the address that `#chosen` is the answer to. */
  #chosenId = "";
  /** @type {number | undefined} */
  #markedRow;
  /** @type {DOMPoint | undefined} */
  #pointer;
  /** @type {ReturnType<typeof placeLabels>} */
  #labels = [];
  /** @type {Scene["rows"]} Those that `#rowList` holds. */
  #listedRows;
  #frameDue = false;
  #addressTimer = 0;
  /** @type {string | undefined} The address, while it lags behind a move. */
  #lagging;

  #canvas = element("canvas", {
    tabIndex: 0,
    role: "application",
    ariaLabel: "The hierarchy. Plus and minus zoom, and the arrow keys pan.",
  });
  #rowList = element("div");
  #gutter = element("div", "gutter", this.#rowList);
  #tooltip = element("div", { className: "tooltip", hidden: true });
  #message = element("div", "message");
  #position = element("span", "position");

  /**
   * @param {HTMLElement} caption Stands above the picture.
   * @param {AbortSignal} signal
   */
  constructor(caption, signal) {
    const overlays = [this.#gutter, this.#tooltip, this.#message];
    const stage = element("div", "stage", this.#canvas, ...overlays);
    const reset = () => this.#move({ begin: 0, end: Infinity }, true);
    this.node = element(
      "figure",
      "picture",
      element(
        "figcaption",
        {},
        caption,
        iconButton("+", "Zoom in", () => this.#zoom(2)),
        iconButton("−", "Zoom out", () => this.#zoom(0.5)),
        element("button", { onclick: reset }, "Fit"),
      ),
      stage,
      element(
        "footer",
        {},
        element("span", "key bright", "selected"),
        element("span", "key", "not selected"),
        element("span", "hint", "Scroll to zoom, drag to pan, click to open"),
        this.#position,
      ),
    );
    listen(this.#canvas, stage, signal, {
      zoom: (factor, y) => this.#zoom(factor, y),
      pan: (dy, from) => this.#pan(dy, from),
      reset,
      click: (at) => this.#click(at),
      open: () => here().cluster && go({ rows: "" }),
      hover: (at) => {
        this.#pointer = at;
        this.#redraw();
      },
    });
    const resizing = new ResizeObserver(() => this.#redraw());
    resizing.observe(this.#canvas);
    signal.addEventListener("abort", () => {
      resizing.disconnect();
      this.#stopScene.abort();
      clearTimeout(this.#addressTimer);
    });
  }

  /**
   * @param {Snapshot} snapshot
   * @param {Place} place
   */
  show(snapshot, place) {
    // Going by an address that is about to be amended would undo the move.
    const moving = this.#lagging === location.hash;
    const same = keyOf(snapshot) === this.#sceneKey;
    if (moving && same) return;
    this.#lagging = undefined;
    this.#place = place;
    if (!same) {
      const empty = snapshot.clusterCount === "0";
      const remark = empty && note("This snapshot has no clusters.");
      this.#sceneKey = keyOf(snapshot);
      this.#stopScene.abort();
      this.#stopScene = new AbortController();
      this.#scene = new Scene(snapshot, this.#stopScene.signal, (error) => {
        fill(this.#message, error === undefined ? remark : problem(error));
        if (this.#scene?.opening !== this.#opening) {
          this.#opening = this.#scene?.opening;
          if (!this.#place?.rows) this.#aim();
        }
        this.#redraw();
      });
      this.#chosen = this.#markedRow = this.#glide = this.#opening = undefined;
      this.#target = { begin: 0, end: this.#scene.rowCount };
      fill(this.#message, remark);
    }
    clearTimeout(this.#addressTimer);
    this.#aim();
  }

  /** @param {Cluster | undefined} cluster The one that the address names. */
  choose(cluster) {
    this.#chosen = cluster;
    this.#chosenId = this.#place?.cluster ?? "";
    this.#canvas.dataset.cluster = cluster?.id ?? "";
    this.#aim();
  }

  /** @param {number | undefined} row That of a node that was searched for. */
  markRow(row) {
    this.#markedRow = row;
    this.#aim();
  }

  /** Shows the address's rows, or else what is chosen, marked or opened on. */
  #aim() {
    const [, begin, end] = /^(\d+)-(\d+)$/.exec(this.#place?.rows ?? "") ?? [];
    const row = this.#markedRow;
    let rows = this.#opening ?? { begin: 0, end: Infinity };
    if (begin) {
      rows = { begin: Number(begin), end: Number(end) };
    } else if (this.#place?.cluster && this.#chosen) {
      if (this.#place.cluster !== this.#chosenId) return; // It is on its way.
      const own = rowsOf(this.#chosen);
      const margin = 0.6 * (own.end - own.begin);
      rows = { begin: own.begin - margin, end: own.end + margin };
    } else if (row !== undefined) {
      rows = { begin: row - 15, end: row + 16 };
    }
    this.#setView(rows, true);
  }

  /**
   * @param {Rows} rows Are brought within the picture.
   * @param {boolean} glide
   */
  #setView({ begin, end }, glide) {
    const count = this.#scene?.rowCount ?? 0;
    const span = Math.min(count, Math.max(end - begin, this.#fewestRows()));
    const first = Math.min(Math.max((begin + end - span) / 2, 0), count - span);
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.#glide =
      glide && !calm && this.#scene?.overview
        ? { from: this.#view(), start: performance.now() }
        : undefined;
    this.#target = { begin: first, end: Math.min(count, first + span) };
    this.#redraw();
  }

  #fewestRows() {
    return Math.max(1, Math.ceil(this.#canvas.clientHeight / TALLEST_ROW));
  }

  /**
   * As #setView(), for what the user does: the address follows.
   * @param {Rows} rows
   * @param {boolean} glide
   */
  #move(rows, glide) {
    this.#setView(rows, glide);
    const address = { rows: this.#rowsAsText() };
    if (this.#place) this.#place = { ...this.#place, ...address };
    this.#lagging = location.hash;
    clearTimeout(this.#addressTimer);
    this.#addressTimer = setTimeout(() => {
      if (location.hash === this.#lagging) amend(address);
      this.#lagging = undefined;
    }, ADDRESS_DELAY_MS);
  }

  #rowsAsText() {
    return `${Math.round(this.#target.begin)}-${Math.round(this.#target.end)}`;
  }

  /** The rows in view at this instant. */
  #view() {
    if (!this.#glide) return this.#target;
    const { from, start } = this.#glide;
    const left = Math.max(0, 1 - (performance.now() - start) / GLIDE_MS) ** 3;
    if (left === 0) this.#glide = undefined;
    const { begin, end } = this.#target;
    return {
      begin: begin + (from.begin - begin) * left,
      end: end + (from.end - end) * left,
    };
  }

  /** @param {Rows} view */
  #plots(view) {
    const { clientWidth, clientHeight } = this.#canvas;
    return this.#scene && layOut(clientWidth, clientHeight, this.#scene, view);
  }

  /**
   * @param {number} factor
   * @param {number} [y] Stays where it is. Without it, the view glides.
   */
  #zoom(factor, y) {
    const { begin, end } = this.#target;
    const plot = this.#plots(this.#target)?.plot;
    const pivot = plot && y !== undefined ? plot.rowAt(y) : (begin + end) / 2;
    const by = Math.min(factor, (end - begin) / this.#fewestRows());
    const scaled = (/** @type {number} */ row) => pivot + (row - pivot) / by;
    this.#move({ begin: scaled(begin), end: scaled(end) }, y === undefined);
  }

  /**
   * @param {number} dy
   * @param {DOMPoint} [from] Where a drag began. On the map it moves the frame.
   */
  #pan(dy, from) {
    const plots = this.#plots(this.#target);
    if (!plots) return;
    const onMap = from && from.x < plots.plot.box.left;
    const rows = onMap ? dy / plots.map.rowHeight : -dy / plots.plot.rowHeight;
    const { begin, end } = this.#target;
    this.#move({ begin: begin + rows, end: end + rows }, !from);
  }

  /** @param {DOMPoint} at */
  #click(at) {
    const plots = this.#plots(this.#view());
    if (!plots) return;
    if (at.x < plots.plot.box.left) {
      const row = plots.map.rowAt(at.y);
      const half = (this.#target.end - this.#target.begin) / 2;
      return this.#move({ begin: row - half, end: row + half }, true);
    }
    const cluster = this.#shapeAt(plots.plot, at)?.clusterId;
    if (cluster) go({ cluster, rows: this.#rowsAsText() });
  }

  /**
   * The shape under a point, or under its label.
   * @param {Plot} plot
   * @param {DOMPoint} at
   */
  #shapeAt(plot, { x, y }) {
    if (y < plot.box.top || y >= plot.box.bottom) return undefined;
    return x < plot.box.right
      ? this.#scene?.shapeAt(plot.rowAt(y), plot.levelAt(x))
      : this.#labels.find((label) => Math.abs(label.y - y) <= LINE / 2)?.shape;
  }

  #redraw() {
    this.node.ariaBusy = "true";
    if (this.#frameDue) return;
    this.#frameDue = true;
    requestAnimationFrame(() => {
      this.#frameDue = false;
      this.#draw();
      if (this.#glide) this.#redraw();
      else this.node.ariaBusy = String(!!this.#scene?.loading);
    });
  }

  #draw() {
    const scene = this.#scene;
    const view = this.#view();
    const plots = this.#plots(view);
    const painter = new Painter(this.#canvas);
    this.#gutter.hidden = this.#tooltip.hidden = true;
    this.#position.textContent = "";
    if (!scene?.rowCount || !plots || !this.#canvas.clientHeight) return;
    const { map, plot } = plots;
    const shapes = scene.shapesFor(view);
    const roomForRows = plot.rowHeight >= LINE;
    this.#labels = roomForRows ? [] : placeLabels(plot, shapes);
    const hovered = this.#pointer && this.#shapeAt(plot, this.#pointer);
    const chosen = shapes.find((shape) => shape.clusterId === this.#chosen?.id);

    painter.axis(plot, scene);
    painter.map(map, scene, view);
    painter.within(plot, () => {
      if (this.#chosen) painter.band(plot, rowsOf(this.#chosen), "#ffffff12");
      painter.clusters(plot, scene);
      for (const { shape, y } of this.#labels) {
        const name = scene.names.get(shape.clusterId);
        if (name) painter.label(plot, shape, y, name);
      }
      if (hovered) painter.outline(plot, hovered, 1);
      if (chosen) painter.outline(plot, chosen, 2);
      if (this.#markedRow !== undefined) painter.mark(plot, this.#markedRow);
    });
    if (roomForRows) this.#listRows(plot, scene);
    this.#describe(hovered, scene);
    this.#position.textContent =
      `Rows ${grouped(Math.round(view.begin) + 1)}–` +
      `${grouped(Math.round(view.end))} of ${grouped(scene.rowCount)}`;

    scene.refine(this.#target, Math.ceil(plot.box.height));
    if (this.#glide) return;
    if (roomForRows) scene.wantRows(view);
    const named = [hovered ?? [], this.#labels.map(({ shape }) => shape)];
    scene.wantNames(named.flat().map((shape) => shape.clusterId));
  }

  /**
   * Names each row beside the plot, as a link to its post.
   * @param {Plot} plot
   * @param {Scene} scene
   */
  #listRows({ box, rows: view, rowHeight }, { rows }) {
    if (!rows) return;
    if (rows !== this.#listedRows) {
      fill(this.#rowList, ...rows.members.map(rowItem));
      this.#listedRows = rows;
    }
    this.#gutter.hidden = false;
    Object.assign(this.#gutter.style, {
      left: `${box.right + 10}px`,
      top: `${box.top}px`,
      height: `${box.height}px`,
    });
    Object.assign(this.#rowList.style, {
      gridAutoRows: `${rowHeight}px`,
      translate: `0 ${(rows.begin - view.begin) * rowHeight}px`,
    });
  }

  /**
   * @param {Shape | undefined} shape The one under the pointer.
   * @param {Scene} scene
   */
  #describe(shape, scene) {
    this.#canvas.classList.toggle("pointing", !!shape);
    if (!shape || !this.#pointer) return;
    const { clusterId: id, size, selected } = shape;
    fill(
      this.#tooltip,
      text(scene.names.get(id) || `Cluster ${id}`),
      note(counted(size, "member"), selected && " · selected"),
    );
    this.#tooltip.hidden = false;
    const { x, y } = this.#pointer;
    const left = x > this.#canvas.clientWidth / 2;
    Object.assign(this.#tooltip.style, {
      left: `${x}px`,
      top: `${Math.max(0, y - 56)}px`,
      translate: left ? "calc(-100% - 12px)" : "12px",
    });
  }
}
