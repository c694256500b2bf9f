// Draws one frame of the picture: a map of the whole at the left, the view in
// the middle, and labels at the right. Lengths are in CSS pixels.

import { colorOf, rounded } from "./format.js";
import { covers } from "./scene.js";

/** @import {Scene} from "./scene.js" */
/** @import {Rows, Shape} from "./types.js" */

const BACKGROUND = "#0b0e14";
const RULE = "#222a39";
const LEADER = "#5b6780";
const MUTED = "#9aa5b8";
const MARK = "#ffd166";
const FONT = "12px system-ui, sans-serif";

/** The least height of a line of text. */
export const LINE = 17;

/** A rectangle of the canvas that shows some rows at all levels. */
export class Plot {
  /**
   * @param {DOMRect} box
   * @param {Rows} rows
   * @param {number} levelCount
   */
  constructor(box, rows, levelCount) {
    this.box = box;
    this.rows = rows;
    this.rowHeight = box.height / (rows.end - rows.begin);
    this.levelWidth = box.width / levelCount;
    this.scale = devicePixelRatio;
  }

  /** @param {number} level */
  x(level) {
    return this.#snap(this.box.left + level * this.levelWidth);
  }

  /** @param {number} row One far outside is brought near, for the canvas. */
  y(row) {
    const y = this.box.top + (row - this.rows.begin) * this.rowHeight;
    return this.#snap(Math.min(Math.max(y, -LINE), this.box.bottom + LINE));
  }

  /** @param {number} x */
  levelAt(x) {
    return Math.floor((x - this.box.left) / this.levelWidth);
  }

  /** @param {number} y */
  rowAt(y) {
    return this.rows.begin + (y - this.box.top) / this.rowHeight;
  }

  /** @param {Shape} shape */
  shows({ beginRows, endRows }) {
    return endRows[0] > this.rows.begin && beginRows[0] < this.rows.end;
  }

  /** @param {number} length Whole pixels keep thin clusters crisp. */
  #snap(length) {
    return Math.round(length * this.scale) / this.scale;
  }
}

/**
 * Divides a canvas between the map and the view.
 * @param {number} width
 * @param {number} height
 * @param {Scene} scene
 * @param {Rows} view
 */
export function layOut(width, height, scene, view) {
  const top = 28;
  const mapWidth = width < 560 ? 14 : 36;
  const left = mapWidth + 20;
  const labelWidth = Math.min(260, Math.round(0.3 * width));
  const tall = Math.max(1, height - top - 8);
  /** @type {(x: number, wide: number, rows: Rows) => Plot} */
  const plot = (x, wide, rows) =>
    new Plot(new DOMRect(x, top, wide, tall), rows, scene.levelCount);
  return {
    map: plot(10, mapWidth, { begin: 0, end: scene.rowCount }),
    plot: plot(left, width - left - labelWidth, view),
  };
}

/**
 * The largest selected shapes in view whose labels do not collide.
 * @param {Plot} plot
 * @param {Shape[]} shapes
 */
export function placeLabels(plot, shapes) {
  /** @type {{shape: Shape, y: number}[]} */
  const labels = [];
  const candidates = shapes
    .filter((shape) => shape.selected && plot.shows(shape))
    .sort((a, b) => Number(b.size) - Number(a.size));
  for (const shape of candidates) {
    const top = Math.max(plot.y(shape.beginRows[0]), plot.box.top);
    const bottom = Math.min(plot.y(shape.endRows[0]), plot.box.bottom);
    const y = Math.min(
      Math.max(Math.round((top + bottom) / 2), plot.box.top + LINE / 2),
      plot.box.bottom - LINE / 2,
    );
    if (labels.every((label) => Math.abs(label.y - y) > LINE)) {
      labels.push({ shape, y });
    }
  }
  return labels;
}

export class Painter {
  #context;
  #width;

  /**
   * Clears the canvas, and fits it to its size on the page.
   * @param {HTMLCanvasElement} canvas
   */
  constructor(canvas) {
    const scale = devicePixelRatio;
    const width = Math.round(canvas.clientWidth * scale);
    const height = Math.round(canvas.clientHeight * scale);
    if (canvas.width !== width) canvas.width = width;
    if (canvas.height !== height) canvas.height = height;
    const context = /** @type {CanvasRenderingContext2D} */ (
      canvas.getContext("2d", { alpha: false })
    );
    context.setTransform(scale, 0, 0, scale, 0, 0);
    context.font = FONT;
    context.textBaseline = "middle";
    this.#context = context;
    this.#width = canvas.clientWidth;
    this.#rectangle(BACKGROUND, 0, 0, this.#width, canvas.clientHeight);
  }

  /**
   * @param {Plot} plot
   * @param {Scene} scene
   */
  axis(plot, { levels }) {
    const every = Math.ceil(64 / plot.levelWidth);
    for (const { level, threshold } of levels) {
      const x = plot.x(level);
      if (level % every !== 0 || x + 36 > plot.box.right) continue;
      this.#rectangle(RULE, x, 8, 1, plot.box.bottom - 8);
      this.#text(MUTED, rounded(threshold ?? level), x + 5, 15);
    }
    const title = levels[0]?.threshold === undefined ? "level" : "threshold";
    this.#text(MUTED, `${title} →`, plot.box.right + 10, 15);
  }

  /**
   * @param {Plot} map
   * @param {Scene} scene
   * @param {Rows} view
   */
  map(map, scene, view) {
    const { left, top, width, bottom } = map.box;
    this.#shapes(map, scene.overview?.shapes ?? []);
    const from = map.y(view.begin);
    const to = Math.max(map.y(view.end), from + 2);
    this.#rectangle(`${BACKGROUND}a0`, left, top, width, from - top);
    this.#rectangle(`${BACKGROUND}a0`, left, to, width, bottom - to);
    this.#context.strokeStyle = covers(view, map.rows) ? RULE : "white";
    this.#context.lineWidth = 1;
    this.#context.strokeRect(left - 1.5, from - 0.5, width + 3, to - from + 1);
  }

  /**
   * Confines `draw` to the height of `plot`.
   * @param {Plot} plot
   * @param {() => void} draw
   */
  within({ box }, draw) {
    this.#context.save();
    this.#context.beginPath();
    this.#context.rect(box.left - 4, box.top, this.#width, box.height);
    this.#context.clip();
    draw();
    this.#context.restore();
  }

  /**
   * The fine layer as far as it reaches, and the coarse one beyond.
   * @param {Plot} plot
   * @param {Scene} scene
   */
  clusters(plot, scene) {
    this.#shapes(plot, scene.shapesFor(plot.rows));
    const { detail } = scene;
    if (!detail || covers(detail, plot.rows)) return;
    this.band(plot, detail, BACKGROUND);
    this.#shapes(plot, detail.shapes);
  }

  /**
   * @param {Plot} plot
   * @param {Rows} rows
   * @param {string} color
   */
  band(plot, { begin, end }, color) {
    const { left } = plot.box;
    const height = Math.max(1, plot.y(end) - plot.y(begin));
    this.#rectangle(color, left, plot.y(begin), this.#width - left, height);
  }

  /**
   * @param {Plot} plot
   * @param {number} row
   */
  mark(plot, row) {
    const { left, width } = plot.box;
    const y = plot.y(row + 0.5);
    this.#rectangle(BACKGROUND, left, y - 2, width, 4);
    this.#rectangle(MARK, left - 4, y - 1, width + 8, 2);
  }

  /**
   * @param {Plot} plot
   * @param {Shape} shape
   * @param {number} lineWidth
   */
  outline(plot, { firstLevel, lastLevels, beginRows, endRows }, lineWidth) {
    const context = this.#context;
    const xs = [firstLevel - 1, ...lastLevels].map((last) => plot.x(last + 1));
    context.beginPath();
    for (let i = 0; i < lastLevels.length; i++) {
      context.lineTo(xs[i], plot.y(beginRows[i]));
      context.lineTo(xs[i + 1], plot.y(beginRows[i]));
    }
    for (let i = lastLevels.length - 1; i >= 0; i--) {
      context.lineTo(xs[i + 1], plot.y(endRows[i]));
      context.lineTo(xs[i], plot.y(endRows[i]));
    }
    context.closePath();
    context.strokeStyle = "white";
    context.lineWidth = lineWidth;
    context.stroke();
  }

  /**
   * A name beside the plot, with a line to its shape.
   * @param {Plot} plot
   * @param {Shape} shape
   * @param {number} y
   * @param {string} name
   */
  label(plot, { clusterId, lastLevels, beginRows, endRows }, y, name) {
    const color = colorOf(clusterId, true);
    const row = plot.rowAt(y);
    const crossed = lastLevels.filter(
      (_, i) => beginRows[i] <= row && row < endRows[i],
    );
    const tip = plot.x((crossed.at(-1) ?? lastLevels[0]) + 1);
    const x = plot.box.right + 10;
    // Dotted, so that it is not taken for a thin cluster.
    for (let dot = x - 6; dot > tip + 2; dot -= 5) {
      this.#rectangle(LEADER, dot, y, 1, 1);
    }
    const room = this.#width - x - 6;
    const excess = this.#context.measureText(name).width / room;
    const letters = [...name];
    const fitting = letters.slice(0, letters.length / excess - 2).join("");
    this.#text(color, excess > 1 ? `${fitting}…` : name, x, y + 1);
  }

  /**
   * @param {Plot} plot
   * @param {Shape[]} shapes
   */
  #shapes(plot, shapes) {
    for (const shape of shapes) {
      const { firstLevel, lastLevels, beginRows, endRows } = shape;
      const height = plot.y(endRows[0]) - plot.y(beginRows[0]);
      if (height === 0 || !plot.shows(shape)) continue;
      // Where there is room, a hairline parts a shape from its neighbours.
      const gap = height >= 5 ? 1 : 0;
      this.#context.fillStyle = colorOf(shape.clusterId, shape.selected);
      let left = plot.x(firstLevel) + (plot.levelWidth >= 6 ? gap : 0);
      for (let i = 0; i < lastLevels.length; i++) {
        const right = plot.x(lastLevels[i] + 1);
        const top = plot.y(beginRows[i]);
        const tall = plot.y(endRows[i]) - top;
        const drawn = tall > gap ? tall - gap : tall;
        this.#context.fillRect(left, top, right - left, drawn);
        left = right;
      }
    }
  }

  /**
   * @param {string} color
   * @param {[number, number, number, number]} box
   */
  #rectangle(color, ...box) {
    this.#context.fillStyle = color;
    this.#context.fillRect(...box);
  }

  /**
   * @param {string} color
   * @param {[string, number, number]} text And where.
   */
  #text(color, ...text) {
    this.#context.fillStyle = color;
    this.#context.fillText(...text);
  }
}
