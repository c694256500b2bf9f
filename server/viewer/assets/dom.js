// Building and replacing parts of the page. A string only ever becomes a text
// node, and the content security policy forbids parsing one as HTML.

import { getPage } from "./api.js";
import { capitalized } from "./format.js";

/** @import {Query} from "./api.js" */
/** @typedef {Node | string | false | undefined} Child Falsy ones are skipped. */

/** @param {Child[]} children */
function present(children) {
  return /** @type {(Node | string)[]} */ (children.filter(Boolean));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties Or a class.
 * @param {Child[]} children
 */
export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  if (typeof properties !== "string") Object.assign(node, properties);
  else if (properties) node.className = properties;
  node.append(...present(children));
  return node;
}

/**
 * Users' text, kept from turning the text around it right to left.
 * @param {string} content
 */
export function text(content) {
  return element("bdi", {}, content);
}

/**
 * @param {string} symbol
 * @param {string} label
 * @param {() => void} onclick
 */
export function iconButton(symbol, label, onclick) {
  const properties = { title: label, ariaLabel: label, onclick };
  return element("button", { className: "icon", ...properties }, symbol);
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function section(title, ...children) {
  return element("section", {}, element("h3", {}, title), ...children);
}

/**
 * A part of the briefing.
 * @param {string} className
 * @param {string} title
 * @param {string} lead Says how to read it.
 * @param {Child[]} children
 */
export function chapter(className, title, lead, ...children) {
  const header = element("header", {}, element("h2", {}, title), note(lead));
  return element("section", `chapter ${className}`, header, ...children);
}

/** @param {Child[]} children */
export function note(...children) {
  return element("p", "note", ...children);
}

/**
 * One figure of a list of the class `facts`.
 * @param {string} term
 * @param {string} value
 * @param {string} meaning
 */
export function fact(term, value, meaning) {
  const parts = [element("dt", {}, term), element("dd", {}, value)];
  return element("div", { title: meaning }, ...parts);
}

/** @param {unknown} error */
export function problem(error) {
  const message = error instanceof Error ? error.message : String(error);
  const sentence = capitalized(message);
  return element("p", { className: "problem", role: "alert" }, sentence);
}

/**
 * Replaces the content of `parent`. The focus stays on a link that is still
 * there, and otherwise falls to `parent`.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const focused = document.activeElement;
  const inside = parent.contains(focused);
  parent.replaceChildren(...present(children));
  if (!inside || focused?.isConnected) return;
  const target = focused instanceof HTMLAnchorElement && focused.href;
  const links = [...parent.querySelectorAll("a")];
  if (!parent.hasAttribute("tabindex")) parent.tabIndex = -1;
  (links.find((a) => a.href === target) ?? parent).focus();
}

/** A part of the page that shows the latest thing it was asked to load. */
export class Panel {
  #key = "";
  #loading = new AbortController();

  /**
   * @param {HTMLElement} node
   * @param {AbortSignal} signal Ends the panel's work for good.
   */
  constructor(node, signal) {
    this.node = node;
    signal.addEventListener("abort", () => this.#loading.abort());
  }

  /**
   * Does nothing if `key` is that of the call before.
   * @param {unknown[]} key
   * @param {(signal: AbortSignal) => Promise<Child[]>} load
   */
  async show(key, load) {
    if (JSON.stringify(key) === this.#key) return;
    this.#key = JSON.stringify(key);
    this.#loading.abort();
    const { signal } = (this.#loading = new AbortController());
    this.node.ariaBusy = "true";
    const children = await load(signal).catch((error) => {
      if (!signal.aborted) this.#key = "";
      return [problem(error)];
    });
    if (signal.aborted) return;
    this.node.ariaBusy = "false";
    fill(this.node, ...children);
    this.node.scrollTop = 0;
  }
}

/**
 * Loads the first page of a list, and offers the next ones under it.
 * @template T
 * @param {string} path
 * @param {Query} query
 * @param {AbortSignal} signal
 * @param {(items: T[]) => Node[] | Promise<Node[]>} render
 */
export function pagedList(path, query, signal, render) {
  const list = element("ul", "list");
  return paged(
    path,
    query,
    signal,
    list,
    list,
    async (/** @type {T[]} */ page) =>
      (await render(page)).map((item) => element("li", {}, item)),
  );
}

/**
 * As pagedList(), for any kind of list.
 * @template T
 * @param {string} path
 * @param {Query} query
 * @param {AbortSignal} signal
 * @param {HTMLElement} frame Is `list`, or holds it.
 * @param {HTMLElement} list Gains what `render` returns.
 * @param {(items: T[]) => Node[] | Promise<Node[]>} render
 */
export async function paged(path, query, signal, frame, list, render) {
  const more = element("button", "more", "Show more");
  const node = element("div", {}, frame, more);
  let pageToken = "";
  const addPage = async () => {
    const page = await getPage(path, { ...query, pageToken }, signal);
    list.append(...(await render(page.items)));
    pageToken = page.next;
    more.hidden = !pageToken;
    return page.total;
  };
  more.onclick = async () => {
    const shown = list.children.length;
    more.disabled = true;
    await addPage().catch((error) => node.append(problem(error)));
    more.disabled = false;
    list.children[shown]?.querySelector("a")?.focus();
  };
  return { node, total: await addPage() };
}

/**
 * Calls `load` again and again until `signal` ends it, and `show` whenever the
 * result is new. Rests while the tab is hidden.
 * @template T
 * @param {AbortSignal} signal
 * @param {() => Promise<T>} load
 * @param {(result: T) => void} show
 * @param {(error: unknown) => void} fail
 */
export async function watch(signal, load, show, fail) {
  const pause = 1000;
  let shown = "";
  while (!signal.aborted) {
    try {
      if (!document.hidden || !shown) {
        const result = await load();
        const json = JSON.stringify(result);
        if (json !== shown) show(result);
        shown = json;
      }
    } catch (error) {
      if (!signal.aborted && shown !== String(error)) fail(error);
      shown = String(error);
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
