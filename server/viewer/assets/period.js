// The period that the briefing is about: its name, and the way to others. Days
// are those of UTC, as in the command.

import { go, here, link } from "./address.js";
import { menu, showOptions } from "./controls.js";
import { element, fill, iconButton } from "./dom.js";
import { day } from "./format.js";

/** @import {Place} from "./address.js" */
/** @import {Basis} from "./types.js" */

const DAY_MS = 24 * 60 * 60 * 1000;
const DEFAULT_LENGTH = "7d";

/**
 * The period of the address, for the calls that would otherwise use all posts.
 * @param {Place} place
 */
export function periodQuery({ until, period }) {
  return { until, period: period || DEFAULT_LENGTH };
}

/**
 * As in "7 days before 12 Feb 2018".
 * @param {Place} place
 */
export function periodName(place) {
  const { until, period } = periodQuery(place);
  const length = period.replace(/^1d$/, "day").replace(/d$/, " days");
  return until ? `${length} before ${day(until)}` : `latest ${length}`;
}

/**
 * @param {number} time In milliseconds.
 * @returns {string} A date, if the time is midnight.
 */
function asOption(time) {
  return new Date(time).toISOString().replace("T00:00:00.000Z", "");
}

/** The heading of the briefing, with its controls. */
export class PeriodBar {
  /** @type {{start: number, end: number, newest: number} | undefined} */
  #times;
  #title = element("h1", { ariaLive: "polite" }, "Briefing");
  #earlier = iconButton("‹", "The period before", () => this.#stepBack());
  #later = iconButton("›", "The period after", () => this.#stepOn());
  #lastDay = element("input", {
    type: "date",
    min: "1970-01-01",
    max: "9998-12-31",
    required: true,
  });
  #latest = link({ until: "" }, "", "Latest");
  #controls = element(
    "div",
    { className: "filters", role: "group", ariaLabel: "Period" },
    element("span", "stepper", this.#earlier, this.#later),
    menu("period", "Length of the period", [
      ["1d", "1 day"],
      ["", "7 days"],
      ["14d", "14 days"],
      ["30d", "30 days"],
      ["90d", "90 days"],
      ["365d", "365 days"],
    ]),
    element("label", {}, "ending", this.#lastDay),
    this.#latest,
  );
  node = element("header", "period", this.#title, this.#controls);

  constructor() {
    this.#lastDay.onchange = () => {
      if (!this.#lastDay.validity.valid) return;
      go({ until: asOption(this.#lastDay.valueAsNumber + DAY_MS) });
    };
  }

  /** @param {Place} place */
  showAddress(place) {
    const period = place.period === DEFAULT_LENGTH ? "" : place.period;
    showOptions(this.#controls, { ...place, period });
    this.#latest.hidden = !place.until;
  }

  /**
   * @param {Basis} basis Of the period on view.
   * @param {Basis} latest Of the period that ends with the newest post.
   */
  show({ startTime, endTime }, latest) {
    this.#controls.hidden = !startTime;
    if (!startTime || !endTime) return fill(this.#title, "All posts");
    const start = Date.parse(startTime);
    const end = Date.parse(endTime);
    const newest = Date.parse(latest.endTime ?? endTime);
    this.#times = { start, end, newest };
    // Date.parse() drops the microsecond by which a period outlasts its last post.
    const last = here().until ? end - 1 : end;
    const dates = new Intl.DateTimeFormat("en-GB", {
      dateStyle: "long",
      timeZone: "UTC",
    });
    const clock = new Date(end).toLocaleTimeString("en-GB", {
      timeStyle: "short",
      timeZone: "UTC",
    });
    const hour =
      end % DAY_MS !== 0 && element("small", {}, ` up to ${clock} UTC`);
    fill(this.#title, dates.formatRange(start, last), hour);
    const lastDay = asOption(last).slice(0, "2018-02-12".length);
    if (this.#lastDay.value !== lastDay) this.#lastDay.value = lastDay;
    this.#later.ariaDisabled = String(end >= newest);
  }

  /** Goes to whole days if it can, and leaves out no post on the way. */
  #stepBack() {
    if (!this.#times) return;
    const { start, end } = this.#times;
    const midnight = Math.ceil(start / DAY_MS) * DAY_MS;
    go({ until: asOption(midnight < end ? midnight : start) });
  }

  #stepOn() {
    if (!this.#times || this.#later.ariaDisabled === "true") return;
    const { start, end, newest } = this.#times;
    const next = end + (end - start);
    go({ until: next < newest ? asOption(next) : "" });
  }
}
