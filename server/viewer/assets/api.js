// Calls to the JSON API, and the token that goes with them.

/** @import {Cluster} from "./types.js" */
/** @typedef {Record<string, string | number | boolean | string[]>} Query */

const TOKEN_KEY = "himag.token";

/** Sent to `window` when the server wants a token, or another one. */
export const SIGN_IN_EVENT = "himag:signin";

export class ApiError extends Error {
  /**
   * @param {string} status A canonical code, such as "NOT_FOUND".
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The token lasts as long as the tab, and is never part of an address. */
export function token() {
  return sessionStorage.getItem(TOKEN_KEY) ?? "";
}

/** @param {string} value Empty to sign out. */
export function setToken(value) {
  sessionStorage.setItem(TOKEN_KEY, value);
}

/**
 * @template T
 * @param {string} path
 * @param {Query} query Empty strings are left out.
 * @param {AbortSignal} signal
 * @returns {Promise<T>}
 */
export async function get(path, query, signal) {
  const url = new URL("api/v1/", document.baseURI);
  url.pathname += path;
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) {
      if (value !== "") url.searchParams.append(name, String(value));
    }
  }
  const response = await fetch(url, {
    signal,
    headers: token() ? { Authorization: `Bearer ${token()}` } : {},
  }).catch(() => {
    signal.throwIfAborted();
    throw new ApiError("UNAVAILABLE", "The server does not answer.");
  });
  const body = await response.json().catch(() => null);
  signal.throwIfAborted();
  if (response.ok && body) return body;
  if (response.status === 401) window.dispatchEvent(new Event(SIGN_IN_EVENT));
  if (response.status === 414) {
    throw new ApiError("INVALID_ARGUMENT", "That text is too long.");
  }
  throw new ApiError(
    body?.error?.status ?? "UNKNOWN",
    body?.error?.message ?? `The server answered ${response.status}.`,
  );
}

/**
 * One page of a list. The items of a reply are named like the end of its path,
 * or else `entries`.
 * @template T
 * @param {string} path
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<{items: T[], total: number, next: string}>}
 */
export async function getPage(path, query, signal) {
  /** @type {Record<string, unknown>} */
  const reply = await get(path, query, signal);
  return {
    items: /** @type {T[]} */ (reply[idOf(path)] ?? reply.entries),
    total: Number(reply.totalSize ?? 0),
    next: String(reply.nextPageToken ?? ""),
  };
}

/**
 * @template T
 * @param {string} path
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<T[]>}
 */
export async function getAll(path, query, signal) {
  /** @type {T[]} */
  const items = [];
  let pageToken = "";
  do {
    const paging = { pageSize: 1000, pageToken };
    const page = await getPage(path, { ...query, ...paging }, signal);
    items.push(...page.items);
    pageToken = page.next;
  } while (pageToken);
  return items;
}

/**
 * Those of `ids` that stand in a snapshot, by id.
 * @param {string} snapshot
 * @param {string[]} ids
 * @param {AbortSignal} signal
 */
export async function getClusters(snapshot, ids, signal) {
  const idsInUrl = 200;
  /** @type {Map<string, Cluster>} */
  const found = new Map();
  for (let i = 0; i < ids.length; i += idsInUrl) {
    const query = { ids: ids.slice(i, i + idsInUrl) };
    /** @type {Cluster[]} */
    const clusters = await getAll(`${snapshot}/clusters`, query, signal);
    for (const cluster of clusters) found.set(cluster.id, cluster);
  }
  return found;
}

/**
 * For `catch`: turns a failure with one of `statuses` into undefined.
 * @param {string[]} statuses
 */
export function unless(...statuses) {
  return (/** @type {unknown} */ error) => {
    if (error instanceof ApiError && statuses.includes(error.status)) {
      return undefined;
    }
    throw error;
  };
}

/**
 * Tells snapshots apart. Names do not, once a graph is deleted and made again.
 * @param {{name: string, createTime: string}} snapshot
 */
export function keyOf({ name, createTime }) {
  return `${name} ${createTime}`;
}

/** @param {string} name Of a resource. */
export function idOf(name) {
  return name.slice(name.lastIndexOf("/") + 1);
}
