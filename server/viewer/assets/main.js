// Shows the view that the address names.

import { here } from "./address.js";
import { SIGN_IN_EVENT, setToken, token } from "./api.js";
import { element, fill, note, problem } from "./dom.js";
import { Explorer } from "./explorer.js";
import { showGraph, showGraphs } from "./graphs.js";

/** @param {string} selector */
function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

const main = find("main");
const toolbar = find("#toolbar");
const signOut = find("#sign-out");

/** @type {{key: string, stop: AbortController, explorer?: Explorer}} */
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

function route() {
  const place = here();
  const key = `${place.graph}/${place.clustering}`;
  if (key !== view.key) {
    const signal = replaceView(key);
    document.title = place.graph ? `${place.graph} · himag` : "himag";
    if (place.clustering) {
      view.explorer = new Explorer(place, main, toolbar, signal);
    } else if (place.graph) {
      showGraph(place.graph, main, signal);
    } else {
      showGraphs(main, signal);
    }
  }
  view.explorer?.update();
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
