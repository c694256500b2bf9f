// How alive a cluster of posts is, and who is behind it.

import { here } from "./address.js";
import { element, fact, note, section } from "./dom.js";
import { capitalized, grouped, percent, roughly, wordOf } from "./format.js";
import { periodName } from "./period.js";

/** @import {Activity} from "./types.js" */

export const VOICE =
  "A voice is one author or, where posts have none, one set of near copies.";
export const ENGAGEMENT = "Likes plus comments of a typical post (the median)";

/** @type {Record<string, string>} */
const PROFILES = {
  account: "One account: all of it comes from a single voice.",
  campaign: "A campaign: several voices post near copies.",
  community: "A community: several voices, each in its own words.",
};

/**
 * Grades of momentum, highest first. A surprise is about half the square of a
 * z-score, so 2 is two standard deviations from the usual, and 8 is four.
 */
export const GRADES = [
  { from: 8, word: "surging", sign: "▲▲" },
  { from: 2, word: "rising", sign: "▲" },
  { from: -2, word: "steady", sign: "" },
  { from: -Infinity, word: "falling", sign: "▼" },
];

/** @param {Activity} activity */
export function momentumOf({ momentum }) {
  return GRADES.find(({ from }) => momentum >= from) ?? GRADES[2];
}

/**
 * A bar for each period, of which the last is the one on view.
 * @param {string[]} counts
 * @param {string} what Is counted, as in "Posts".
 */
export function timeline(counts, what) {
  if (counts.length === 0) return false;
  const most = Math.max(1, ...counts.map(Number));
  const bars = counts.map((count) => {
    const bar = element("span");
    bar.style.height = percent(Number(count) / most);
    return bar;
  });
  const title = `${what} in each period, oldest first: ${counts.join(", ")}`;
  const properties = { className: "timeline", role: "img", title };
  return element("span", { ...properties, ariaLabel: title }, ...bars);
}

/**
 * The activity in one line of a list.
 * @param {Activity} activity
 */
export function activityLine(activity) {
  const { newPostCount, usualPostCount, engagement } = activity;
  const news = activity.timeline.some((count) => count !== "0")
    ? `${grouped(newPostCount)} new, usually ${roughly(usualPostCount)}`
    : "dormant";
  const words = [
    activity.timeline.length > 0 && news,
    engagement !== undefined && `♥ ${roughly(engagement)}`,
  ].filter(Boolean);
  if (words.length === 0) return false;
  const line = element("small", {}, words.join(" · "));
  if (engagement !== undefined) line.title = `♥ ${ENGAGEMENT}`;
  return element("span", "pulse", line, timeline(activity.timeline, "Posts"));
}

/**
 * The activity as a part of a page.
 * @param {Activity} activity
 */
export function activityPart(activity) {
  const { profile, voiceCount, newPostCount, usualPostCount } = activity;
  const { engagement } = activity;
  const dated = activity.timeline.length > 0;
  const period = periodName(here());
  const part = section(
    "Activity",
    element("p", {}, PROFILES[wordOf(profile)]),
    element(
      "dl",
      "facts",
      fact("All voices", grouped(voiceCount), VOICE),
      dated && fact("New posts", grouped(newPostCount), `In the ${period}`),
      dated && fact("Usually", roughly(usualPostCount), "Posts in a period"),
      engagement !== undefined &&
        fact("Engagement", roughly(engagement), ENGAGEMENT),
    ),
    timeline(activity.timeline, "Posts"),
    dated &&
      note(
        `${capitalized(momentumOf(activity).word)} in the ${period}. ` +
          "The bars are its posts then, and in the periods before.",
      ),
  );
  part.className = "activity";
  return part;
}
