// The address is the whole state of the page, so every view can be shared:
//   #/graphs/G/clusterings/C/snapshots/N/clusters/ID?order=size&rows=10-90

import { element } from "./dom.js";

/** @import {Child} from "./dom.js" */

const COLLECTIONS = /** @type {const} */ ([
  "graph",
  "clustering",
  "snapshot",
  "cluster",
]);
const OPTIONS = /** @type {const} */ ([
  "tab",
  "order",
  "all",
  "q",
  "by",
  "rows",
  "profile",
  "active",
  "until",
  "period",
  "about",
  "topic",
  "minFollowers",
  "maxFollowers",
  "minPosts",
  "inPeriod",
  "caption",
  "posts",
  "of",
  "ever",
]);

/**
 * What is absent is empty.
 * @typedef {Record<(typeof COLLECTIONS | typeof OPTIONS)[number], string>} Place
 */

/**
 * @param {string} address A resource's name will do.
 * @returns {Place}
 */
export function parse(address) {
  const [path, ...query] = address.replace(/^#\/?/, "").split("?");
  const segments = path.split("/");
  const options = new URLSearchParams(query.join("?"));
  const place = /** @type {Place} */ ({});
  let valid = true;
  COLLECTIONS.forEach((key, i) => {
    const id = segments[2 * i + 1] ?? "";
    valid &&= segments[2 * i] === `${key}s` && /^[a-z0-9][\w.-]*$/i.test(id);
    place[key] = valid ? id : "";
  });
  for (const key of OPTIONS) place[key] = options.get(key) ?? "";
  return place;
}

/** @param {Place} place */
function format(place) {
  const path = COLLECTIONS.filter((key) => place[key])
    .map((key) => `${key}s/${place[key]}`)
    .join("/");
  const query = new URLSearchParams(
    OPTIONS.filter((key) => place[key]).map((key) => [key, place[key]]),
  ).toString();
  return `#/${path}${query && "?"}${query}`;
}

export function here() {
  return parse(location.hash);
}

/**
 * The change that leads to another page, and takes only the period along.
 * @param {string} address
 */
export function elsewhere(address) {
  /** @type {Partial<Place>} */
  const change = parse(address);
  delete change.until;
  delete change.period;
  return change;
}

/**
 * The change that leads into the hierarchy, with the most voices listed first.
 * @param {string} name Of a clustering, a snapshot or a cluster of posts.
 */
export function intoHierarchy(name) {
  return elsewhere(`${name}?order=voices`);
}

/** @param {Partial<Place>} change */
export function go(change) {
  location.hash = format({ ...here(), ...change });
}

/**
 * Brings the address in line with what the page shows already.
 * @param {Partial<Place>} change
 */
export function amend(change) {
  history.replaceState(null, "", format({ ...here(), ...change }));
}

/**
 * A link that changes part of the address as it stands when it is clicked.
 * @param {Partial<Place>} change
 * @param {string} className
 * @param {Child[]} children
 */
export function link(change, className, ...children) {
  const anchor = element("a", { className }, ...children);
  const aim = () => {
    anchor.href = format({ ...here(), ...change });
  };
  aim();
  anchor.addEventListener("pointerdown", aim);
  anchor.addEventListener("click", aim);
  return anchor;
}

/**
 * A link to a resource, with no options.
 * @param {string} name
 * @param {Child[]} children
 */
export function linkTo(name, ...children) {
  return element("a", { href: `#/${name}` }, ...children);
}
