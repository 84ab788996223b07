// Helpers that drive a viewer's page and read its results.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { Viewer, settled } from "./support.js";

/** Starts a viewer, which is stopped when the test `t` ends. */
export function started(t, ...words) {
  const viewer = new Viewer(...words);
  t.after(() => viewer.stop());
  return viewer.listening();
}

/**
 * Opens a viewer's page and waits until it is sharp. The test fails if the page throws, or sends a request to another
 * server. `views` collects the bodies of its requests for maps.
 */
export async function opened(t, browser, files, options = {}, flags = []) {
  const viewer = await started(t, files, ["--no-open", ...flags]);
  const page = await browser.newPage({ viewport: { width: 1226, height: 700 }, ...options });
  const [faults, views] = [[], []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    if (message.type() === "error" && !message.text().startsWith("Failed to load")) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (!request.url().startsWith(viewer.url)) faults.push(request.url());
    if (request.url().endsWith("/map")) views.push(request.postDataJSON());
  });
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(viewer.url);
  await page.waitForSelector("[data-state=sharp]");
  await until(async () => (await page.locator(".stale").count()) === 0);
  await settled(page);
  return { viewer, page, views };
}

/** Tries `check` until it neither throws nor gives false. */
export async function until(check) {
  for (const end = Date.now() + 30_000; ; await setTimeout(30)) {
    try {
      return assert.notEqual(await check(), false, `${check} never held`);
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

export function shows(page, selector, words) {
  return until(async () => assert.match(await page.textContent(selector), words));
}

/** Compares relatively, so that NaN fails. */
export function assertClose(got, want, tolerance) {
  assert.ok(Math.abs(got - want) <= tolerance * Math.abs(want), `got ${got}, want ${want} within ${tolerance}`);
}

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  await settled(page);
}

export async function enter(page, selector, text) {
  await page.fill(selector, text);
  await page.press(selector, "Enter");
}

/** The first number of `text` after `name`, in SI units. */
export function numberAfter(name, text) {
  const [, digits, prefix] = /^\s*([−\d.e+]+) ?([pnµmkM](?=[A-Zm]))?/.exec(text.split(name)[1]);
  const factor = { p: 1e-12, n: 1e-9, µ: 1e-6, m: 1e-3, k: 1e3, M: 1e6 }[prefix] ?? 1;
  return Number(digits.replaceAll("−", "-")) * factor;
}

export async function reading(page) {
  const [point, value] = await page.$$eval("#readout > *", (parts) => parts.map((part) => part.textContent));
  return { point: ["x =", "y =", "z ="].map((axis) => numberAfter(axis, point)), value };
}

/** The pixel of the map on which a point of the plane lies, in the last view. */
export function pixelOf(views, ...coordinates) {
  const [x, y] = views.at(-1).gridAxes.map(({ from, to, points }, side) => {
    const part = (coordinates[side] - from) / (to - from);
    return (side === 0 ? part : 1 - part) * (points - 1);
  });
  return [Math.round(x), Math.round(y)];
}

export function colourAt(page, [x, y]) {
  return page.$eval("#map", (map, [x, y]) => [...map.getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3)], [
    x,
    y,
  ]);
}

export async function pointAt(page, [x, y]) {
  const box = await page.locator("#map").boundingBox();
  await page.mouse.move(box.x + x, box.y + y);
}

/** Presses a save button, and puts the download into a folder of its own, as a browser does. */
export async function save({ page, viewer }, what) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.press(`#save-${what}`, "Enter")]);
  const file = path.join(viewer.folder, "downloads", download.suggestedFilename());
  await download.saveAs(file);
  return file;
}

/** The share of the map's pixels that are those of the map in a figure, to within one step of its colours. */
export function likeness(page, file) {
  const bytes = fs.readFileSync(file);
  const box = JSON.parse(/map\0+(\[[\d,]+\])/.exec(bytes.toString("latin1"))[1]);
  const compare = async (map, [base64, [left, top, right, bottom]]) => {
    if (right - left !== map.width || bottom - top !== map.height) return NaN;
    const context = new OffscreenCanvas(map.width, map.height).getContext("2d");
    const png = new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]);
    context.drawImage(await createImageBitmap(png, { colorSpaceConversion: "none" }), -left, -top);
    const [ours, theirs] = [map.getContext("2d"), context].map(
      (of) => of.getImageData(0, 0, map.width, map.height).data,
    );
    let same = 0;
    for (let n = 0; n < ours.length; n += 4) same += [0, 1, 2].every((c) => Math.abs(ours[n + c] - theirs[n + c]) <= 4);
    return (4 * same) / ours.length;
  };
  return page.$eval("#map", compare, [bytes.toString("base64"), box]);
}
