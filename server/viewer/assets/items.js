// Clusters and posts as items of a list.

import { link } from "./address.js";
import { element, text } from "./dom.js";
import { colorOf, day, nameOf, sizeOf, whoIsBehind } from "./format.js";

/** @import {Place} from "./address.js" */
/** @import {Child} from "./dom.js" */
/** @import {Cluster, Member, Post} from "./types.js" */

/**
 * @param {string} id
 * @param {boolean} selected
 */
export function swatch(id, selected) {
  const node = element("span", selected ? "swatch" : "swatch hollow");
  node.style.color = colorOf(id, true);
  return node;
}

/**
 * A link that opens a cluster's page, and shows it in the picture.
 * @param {Cluster} cluster
 * @param {string} figure Stands at the right.
 * @param {{detail?: string, place?: Partial<Place>}} options
 */
export function clusterItem(cluster, figure = "", { detail, place } = {}) {
  const more = detail ?? whoIsBehind(cluster);
  const item = link(
    { cluster: cluster.id, rows: "", ...place },
    "cluster",
    swatch(cluster.id, cluster.selected),
    element("span", "name", text(nameOf(cluster))),
    element("span", "figure", figure),
    element("small", {}, sizeOf(cluster), more && " · ", text(more)),
  );
  item.dataset.cluster = cluster.id;
  return item;
}

/**
 * Links to a post if it has an http or https address.
 * @param {Post | undefined} post
 * @param {Child[]} children
 */
export function postLink(post, ...children) {
  if (!post || !/^https?:\/\//i.test(post.url)) {
    return element("span", {}, ...children);
  }
  const away = { target: "_blank", rel: "noopener noreferrer" };
  return element("a", { href: post.url, ...away }, ...children);
}

/** @param {Post} post */
export function captionOf(post) {
  return post.caption || post.tags.map((tag) => `#${tag}`).join(" ");
}

/** @param {Member} member */
export function memberItem({ id, post }) {
  const node = link({ q: id, by: "node", tab: "" }, "", text(id));
  node.title = "Show the clusters that hold it";
  if (!post) return element("div", "node", node);
  const source = postLink(post, "Open ↗");
  return element(
    "article",
    "post",
    element("p", { dir: "auto" }, captionOf(post)),
    element(
      "footer",
      {},
      post.author && text(post.author),
      post.postTime && element("span", {}, day(post.postTime)),
      node,
      source instanceof HTMLAnchorElement && source,
    ),
  );
}
