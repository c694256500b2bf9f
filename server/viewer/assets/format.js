// Numbers, dates, colours and names, as people read them.

/** @import {Cluster, Graph, Snapshot} from "./types.js" */

/** @param {string | number} number */
export function grouped(number) {
  return Number(number).toLocaleString("en");
}

/** @param {string | number} number */
export function signed(number) {
  return Number(number)
    .toLocaleString("en", { signDisplay: "exceptZero" })
    .replace("-", "−");
}

/**
 * @param {string | number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${grouped(number)} ${noun}${Number(number) === 1 ? "" : "s"}`;
}

/**
 * @param {number} share
 * @param {number} decimals
 */
export function percent(share, decimals = 0) {
  return `${(100 * share).toFixed(decimals)}%`;
}

/** @param {number} number */
export function rounded(number) {
  return number.toLocaleString("en", { maximumSignificantDigits: 3 });
}

/** @param {number} number A mean or a median of counts. */
export function roughly(number) {
  const maximumFractionDigits = number < 3 ? 1 : 0;
  return number.toLocaleString("en", { maximumFractionDigits });
}

/** @param {string} time Shown in UTC, as by the command. */
export function day(time) {
  const date = new Date(time);
  return date.toLocaleString("en-GB", { dateStyle: "medium", timeZone: "UTC" });
}

/** @param {string} time Shown in the reader's time zone. */
export function moment(time) {
  const date = new Date(time);
  return date.toLocaleString("en-GB", {
    dateStyle: "medium",
    timeStyle: "short",
  });
}

/** @param {Snapshot} snapshot */
export function dayOf(snapshot) {
  return day(snapshot.lastPostTime ?? snapshot.createTime);
}

/** @param {Graph} graph */
export function nounOf(graph) {
  return graph.kind === "KIND_EDGES" ? "node" : "post";
}

/** @param {string} message The server's, which start in lower case. */
export function capitalized(message) {
  return message.charAt(0).toUpperCase() + message.slice(1);
}

/** @param {string} name Of an enum value: "STATE_QUEUED" gives "queued". */
export function wordOf(name) {
  return name.slice(name.indexOf("_") + 1).toLowerCase();
}

/**
 * It follows from the id alone, so it lasts from week to week. The exported
 * picture has the same.
 * @param {string} id
 * @param {boolean} selected
 */
export function colorOf(id, selected) {
  const hue = (Number(id) * 137) % 360;
  const shade = Number(id) % 3;
  return selected
    ? `hsl(${hue}, 68%, ${64 + 5 * shade}%)`
    : `hsl(${hue}, 22%, ${22 + 3 * shade}%)`;
}

/**
 * The name of a topic, or else a cluster's tags.
 * @param {Cluster} cluster
 * @param {number} most How many tags.
 */
export function nameOf(cluster, most = 3) {
  if (cluster.title) return cluster.title;
  const tags = cluster.description?.tags.slice(0, most) ?? [];
  return tags.map(({ tag }) => `#${tag}`).join(" ") || `Cluster ${cluster.id}`;
}

/** @param {Cluster} cluster */
export function sizeOf(cluster) {
  return counted(cluster.size, cluster.description ? "post" : "node");
}

/**
 * The one author of a cluster, or else its profile and how many voices it has.
 * @param {Cluster} cluster
 */
export function whoIsBehind({ description, activity }) {
  if (!description || !activity) return "";
  const profile = wordOf(activity.profile);
  if (profile === "account") return description.topAuthor || "one account";
  return `${profile} of ${grouped(activity.voiceCount)}`;
}
