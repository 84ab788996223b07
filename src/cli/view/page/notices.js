// Errors and remarks over the map, and warnings beside it. Each stays until its source withdraws it.

import { find } from "./dom.js";

/** @type {Record<"errors" | "remarks" | "warnings", Map<string, string[]>>} */
const boards = { errors: new Map(), remarks: new Map(), warnings: new Map() };

/**
 * @param {keyof typeof boards} board
 * @param {string} source
 * @param {string[]} texts
 */
export function notify(board, source, texts) {
  if (String(boards[board].get(source) ?? []) === String(texts)) return;
  boards[board].set(source, texts);
  const paragraph = (/** @type {string} */ textContent) => Object.assign(document.createElement("p"), { textContent });
  find(board, HTMLElement).replaceChildren(...[...new Set([...boards[board].values()].flat())].map(paragraph));
}

/**
 * @param {string} source
 * @param {unknown} error Null withdraws the earlier error of this source.
 */
export function report(source, error) {
  notify("errors", source, error ? [messageOf(error)] : []);
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
