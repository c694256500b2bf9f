// Clusters and posts as items of a list.

import { activityLine } from "./activity.js";
import { intoHierarchy, link } from "./address.js";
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
 * A link that opens a cluster's page, and shows it in the picture, unless
 * `place` leads elsewhere. `detail` replaces who is behind it and its activity.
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
    detail === undefined && cluster.activity && activityLine(cluster.activity),
  );
  item.dataset.cluster = cluster.id;
  return item;
}

/**
 * A link from the briefing to a topic's place in the hierarchy, if there is one.
 * @param {string} snapshot
 * @param {{topicId: string, topicTitle: string}} topic
 */
export function topicLink(snapshot, { topicId, topicTitle }) {
  if (topicId === "0") return false;
  const anchor = link(
    intoHierarchy(`${snapshot}/clusters/${topicId}`),
    "topic",
    swatch(topicId, true),
    text(topicTitle || `Cluster ${topicId}`),
  );
  anchor.title = "Show it in the hierarchy";
  return anchor;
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
  return postCard(post, [captionOf(post)], node);
}

/**
 * @param {Post} post
 * @param {Child[]} caption
 * @param {Child[]} remarks Follow the author and the date.
 */
export function postCard(post, caption, ...remarks) {
  const source = postLink(post, "Open ↗");
  return element(
    "article",
    "post",
    element("p", { dir: "auto" }, ...caption),
    element(
      "footer",
      {},
      post.author && text(post.author),
      post.postTime && element("span", {}, day(post.postTime)),
      ...remarks,
      source instanceof HTMLAnchorElement && source,
    ),
  );
}
