// The map of the topics: a tile for each, whose area is its voices in the period
// and whose colour is its momentum.

import { GRADES, momentumOf } from "./activity.js";
import { link } from "./address.js";
import { element, text } from "./dom.js";
import { counted, nameOf } from "./format.js";
import { postsOf } from "./posts.js";

/** @import {Cluster} from "./types.js" */

/** The least area of a tile that has room for a name, in square pixels. */
const LEAST_AREA = 7000;
/** Tiles are best this many times as wide as high, since they hold words. */
const ASPECT = 1.8;

/**
 * Divides a box into tiles that are as square as rows of them can be (Bruls,
 * Huizing and van Wijk, "Squarified treemaps").
 * @param {number[]} weights Positive, and descending.
 * @param {DOMRect} box
 * @returns {DOMRect[]}
 */
function squarify(weights, { x, y, width, height }) {
  if (weights.length === 0) return [];
  const sum = (/** @type {number} */ count) =>
    weights.slice(0, count).reduce((a, b) => a + b);
  const wide = width >= height;
  const [long, short] = wide ? [width, height] : [height, width];
  // A row of the first `count` tiles lies along the short side.
  const depthOf = (/** @type {number} */ count) =>
    (long * sum(count)) / sum(weights.length);
  const worstAspect = (/** @type {number} */ count) => {
    const unit = short / sum(count) / depthOf(count);
    return Math.max(unit * weights[0], 1 / (unit * weights[count - 1]));
  };
  let count = 1;
  while (
    count < weights.length &&
    worstAspect(count + 1) <= worstAspect(count)
  ) {
    count++;
  }

  const depth = depthOf(count);
  let offset = 0;
  const row = weights.slice(0, count).map((weight) => {
    const length = (short * weight) / sum(count);
    const tile = wide
      ? new DOMRect(x, y + offset, depth, length)
      : new DOMRect(x + offset, y, length, depth);
    offset += length;
    return tile;
  });
  const rest = wide
    ? new DOMRect(x + depth, y, width - depth, height)
    : new DOMRect(x, y + depth, width, height - depth);
  return [...row, ...squarify(weights.slice(count), rest)];
}

/**
 * Without times, all of a topic's voices count.
 * @param {Cluster} topic
 */
function voicesOf({ activity }) {
  const dated = activity?.timeline.length;
  return Number(dated ? activity.newVoiceCount : activity?.voiceCount);
}

/** @param {Cluster} topic */
function tileOf(topic) {
  const { word, sign } = topic.activity
    ? momentumOf(topic.activity)
    : GRADES[2];
  const voices = counted(voicesOf(topic), "voice");
  // A name that an analyst gave is one phrase, and any other a list of terms.
  const lines = topic.named ? [topic.title] : nameOf(topic).split(/, | (?=#)/);
  const tile = link(
    postsOf("topic", topic.id),
    `tile ${word}`,
    element("b", {}, ...lines.map((line) => element("span", {}, text(line)))),
    element("small", {}, `${voices} ${sign}`),
  );
  tile.ariaLabel = tile.title = `${nameOf(topic)}: ${voices}, ${word}`;
  tile.dataset.cluster = topic.id;
  return tile;
}

/**
 * Places as many of the tiles as leave each the room for its name.
 * @param {HTMLElement} map
 * @param {HTMLElement[]} tiles
 * @param {number[]} weights One for each tile, descending.
 */
function arrange(map, tiles, weights) {
  const box = new DOMRect(0, 0, map.clientWidth, map.clientHeight);
  let total = 0;
  const fitting = weights.filter((weight) => {
    total += weight;
    return (box.width * box.height * weight) / total >= LEAST_AREA;
  });
  const narrowed = new DOMRect(0, 0, box.width / ASPECT, box.height);
  const places = squarify(fitting, narrowed);
  tiles.forEach((tile, i) => {
    tile.hidden = i >= places.length;
    if (tile.hidden) return;
    const { x, y, width, height } = places[i];
    Object.assign(tile.style, {
      left: `${x * ASPECT}px`,
      top: `${y}px`,
      width: `${width * ASPECT}px`,
      height: `${height}px`,
    });
  });
}

/**
 * @param {Cluster[]} topics
 * @param {AbortSignal} signal Ends the map's following of its size.
 * @returns {HTMLElement | false} The map and its legend, if a topic has a voice.
 */
export function topicMap(topics, signal) {
  const heard = topics
    .filter((topic) => voicesOf(topic) > 0)
    .sort((a, b) => voicesOf(b) - voicesOf(a));
  if (heard.length === 0) return false;
  const tiles = heard.map(tileOf);
  const map = element("div", "map", ...tiles);
  const resizing = new ResizeObserver(() =>
    arrange(map, tiles, heard.map(voicesOf)),
  );
  resizing.observe(map);
  signal.addEventListener("abort", () => resizing.disconnect());

  const keys = GRADES.map(({ word, sign }) =>
    element("span", word, `${word} ${sign}`),
  );
  const dated = !!heard[0].activity?.timeline.length;
  return element(
    "figure",
    {},
    map,
    dated && element("figcaption", "legend", ...keys),
  );
}
