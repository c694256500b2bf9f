// Shows the view that the address names.

import { here } from "./address.js";
import { SIGN_IN_EVENT, get, setToken, token } from "./api.js";
import { Briefing } from "./briefing.js";
import { element, fill, note, problem } from "./dom.js";
import { Explorer } from "./explorer.js";
import { hasBriefing, showGraphs, showJobs } from "./graphs.js";

/** @import {Graph} from "./types.js" */

/** @param {string} selector */
function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

const main = find("main");
const toolbar = find("#toolbar");
const signOut = find("#sign-out");

/** @type {{key: string, stop: AbortController, page?: Explorer | Briefing}} */
let view = { key: "", stop: new AbortController() };

/** @param {string} key Names the view that takes over. */
function replaceView(key) {
  view.stop.abort();
  view = { key, stop: new AbortController() };
  fill(main);
  fill(toolbar);
  signOut.hidden = !token();
  return view.stop.signal;
}

/**
 * Opens a graph of posts on its briefing, and any other on its jobs.
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function openGraph(id, signal) {
  // The page of jobs shows a failure, and tries again.
  /** @type {Graph | undefined} */
  const graph = await get(`graphs/${id}`, {}, signal).catch(() => undefined);
  if (signal.aborted) return;
  if (graph && hasBriefing(graph)) {
    view.page = new Briefing(graph.name, main, toolbar, signal);
  } else {
    showJobs(id, main, toolbar, signal);
  }
}

function route() {
  const place = here();
  const jobs = place.tab === "jobs";
  const key = `${place.graph}/${place.clustering}/${jobs}`;
  if (key !== view.key) {
    const signal = replaceView(key);
    document.title = place.graph ? `${place.graph} · himag` : "himag";
    if (place.clustering) {
      view.page = new Explorer(place, main, toolbar, signal);
    } else if (place.graph && jobs) {
      showJobs(place.graph, main, toolbar, signal);
    } else if (place.graph) {
      openGraph(place.graph, signal);
    } else {
      showGraphs(main, signal);
    }
  }
  view.page?.update();
}

function askForToken() {
  const refused = token() !== "";
  setToken("");
  replaceView("sign-in");
  const input = element("input", {
    id: "token",
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "off",
  });
  const form = element(
    "form",
    "sign-in",
    element("h1", {}, "Sign in"),
    note("This server needs a token. It is kept until you close this tab."),
    element("label", { htmlFor: input.id }, "Token"),
    input,
    refused && problem("The server does not accept that token."),
    element("button", "primary", "Sign in"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    setToken(input.value.trim());
    route();
  };
  fill(main, form);
  input.focus();
}

signOut.onclick = () => {
  setToken("");
  askForToken();
};
window.addEventListener(SIGN_IN_EVENT, askForToken);
window.addEventListener("hashchange", route);
route();
