// Tables as CSV files that a spreadsheet can safely open.

import { element } from "./dom.js";

/** @typedef {string | number | undefined} Cell Undefined is left empty. */

/**
 * Text that a spreadsheet would run gets a `'` before it, as in the command.
 * @param {Cell} cell
 */
function encode(cell) {
  if (typeof cell !== "string") return String(cell ?? "");
  const guard = /^[' ]*[=+\-@\t\r\n]/.test(cell) ? "'" : "";
  return `"${guard}${cell.replaceAll('"', '""')}"`;
}

/**
 * @param {string} name Of the file.
 * @param {Cell[][]} rows
 */
export function downloadCsv(name, rows) {
  const byteOrderMark = "\ufeff"; // Without it Excel does not read UTF-8.
  const lines = rows.map((cells) => `${cells.map(encode).join(",")}\r\n`);
  const file = new Blob([byteOrderMark, ...lines], { type: "text/csv" });
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}
