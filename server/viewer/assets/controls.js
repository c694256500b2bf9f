// Fields and menus that each stand for one option of the address.

import { go } from "./address.js";
import { element } from "./dom.js";

/** @import {Place} from "./address.js" */
/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/**
 * Makes a change of `control` set the option `key`.
 * @template {Control} T
 * @param {keyof Place} key
 * @param {T} control
 * @param {Partial<Place>} also Is changed with it.
 */
export function bound(key, control, also = {}) {
  control.name = key;
  control.onchange = () => {
    if (control.reportValidity()) go({ ...also, [key]: control.value.trim() });
  };
  return control;
}

/**
 * @param {keyof Place} key
 * @param {string} ariaLabel
 * @param {[value: string, title: string][]} choices
 */
export function menu(key, ariaLabel, choices) {
  const options = choices.map(([value, title]) => new Option(title, value));
  return bound(key, element("select", { ariaLabel }, ...options));
}

/**
 * Brings the bound controls in `root` in line with the address. What is being
 * typed stays, unless its own option has changed.
 * @param {HTMLElement} root
 * @param {Place} place
 */
export function showOptions(root, place) {
  /** @type {NodeListOf<Control>} */
  const controls = root.querySelectorAll("[name]");
  for (const control of controls) {
    const value = place[/** @type {keyof Place} */ (control.name)];
    if (control instanceof HTMLSelectElement) {
      control.value = value;
      if (control.selectedIndex < 0) {
        control.add(new Option(value, value, false, true));
      }
    } else if (control.dataset.shown !== value) {
      control.value = control.dataset.shown = value;
    }
  }
}
