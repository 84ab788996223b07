// Times the viewer's real page in Chromium, from a key press to the picture. `benches/compare viewer` runs it, or:
//   HERTZIAN=target/release/hertzian node benches/viewer/sharpness.js [examples] [million] [page]
// With no argument it runs all three parts.

/** @import { Page } from "playwright-core" */
import fs from "node:fs";
import { Viewer, example, settled, startBrowser } from "../../tests/viewer/support.js";
import { millionDipoles } from "./million.js";

const MAP = { width: 1280, height: 800 };
/** How often each change is timed. The median is reported. */
const REPEATS = 21;
const REPEATS_OF_MILLION = 7;
/** The number of views over which the memory is watched, and the number of rows that report it. */
const [VIEWS, ROWS] = [Number(process.env.VIEWS ?? 600), 6];

/** Each change that is timed, and the keys that are pressed in turn to make it. */
const CHANGES = {
  Pan: ["ArrowRight", "ArrowLeft"],
  Zoom: ["+", "-"],
  "Another frequency": ["]", "]", "]", "[", "[", "["],
};

const YAGI = { "yagi.nec": example("yagi.nec") };
const parts = process.argv.length > 2 ? process.argv.slice(2) : ["examples", "million", "page"];
const browser = await startBrowser();
console.log(`\n| Scene, on ${MAP.width} × ${MAP.height} | Change | First picture, ms | Sharp, ms | Slowest |`);
console.log("|---|---|---|---|---|");
for (const scene of parts.includes("examples") ? ["yagi.nec", "inverted-v.toml"] : []) {
  await withPage({ [scene]: example(scene) }, async (page) => {
    for (const [name, keys] of Object.entries(CHANGES)) {
      await printRow(`\`${scene}\``, name, REPEATS, (repeat) => time(page, keys[repeat % keys.length]));
      await page.keyboard.press("Home");
      await settled(page);
    }
  });
}
if (parts.includes("million")) await withPage(millionDipoles(), timeMillion);
if (parts.includes("page")) {
  await withPage(YAGI, async (page) => console.log(`\nLoading the page until it is sharp: ${await load(page)} ms.`));
  await withPage(YAGI, async (page) => console.log(`\nThe wave plays at ${await rate(page)} pictures a second.`));
  await withPage(YAGI, watchMemory);
}
await browser.close();

/**
 * Prints the median times until the first and the sharp picture, and the longest time until the sharp one.
 * @param {string} scene
 * @param {string} change
 * @param {number} repeats
 * @param {(repeat: number) => Promise<number[]>} measure
 */
async function printRow(scene, change, repeats, measure) {
  /** @type {number[][]} */
  const times = [];
  for (let repeat = 0; repeat < repeats; repeat++) times.push(await measure(repeat));
  const [first, sharp] = [0, 1].map((stage) => times.map((pair) => Math.round(pair[stage])).sort((a, b) => a - b));
  console.log(`| ${scene} | ${change} | ${first[repeats >> 1]} | ${sharp[repeats >> 1]} | ${sharp[repeats - 1]} |`);
}

/**
 * Times a pan from a sharp map, and a pan that has to cancel the passes of the view before it.
 * @param {Page} page
 */
async function timeMillion(page) {
  // The pattern is computed once, and would share the cores with the first pans.
  await page.waitForSelector("#radiation:not(.stale)");
  const [scene, pan] = ["A million dipoles", (/** @type {number} */ repeat) => time(page, CHANGES.Pan[repeat % 2])];
  await printRow(scene, "Pan", REPEATS_OF_MILLION, pan);
  await printRow(scene, "Pan while sharpening", REPEATS_OF_MILLION, async (repeat) => {
    await page.keyboard.press(repeat % 2 ? "ArrowUp" : "ArrowDown");
    await settled(page, "coarse");
    await page.waitForTimeout(100 * repeat);
    return pan(repeat);
  });
}

/**
 * Starts a viewer, and does `work` on its page once the map has the size `MAP` and is sharp.
 * @param {Record<string, string>} files The scene, and then its input files.
 * @param {(page: Page, viewer: Viewer) => Promise<void>} work
 */
async function withPage(files, work) {
  const viewer = await new Viewer(files).listening();
  const page = await browser.newPage({ viewport: MAP });
  page.setDefaultTimeout(300_000);
  try {
    await page.goto(viewer.url);
    const map = (await page.locator("#map").boundingBox()) ?? MAP;
    await page.setViewportSize({ width: 2 * MAP.width - map.width, height: 2 * MAP.height - map.height });
    await settled(page);
    await work(page, viewer);
  } finally {
    await page.close();
    await viewer.stop();
  }
}

/**
 * The times in ms from the key's event until the browser has rendered the first picture, and the sharp one.
 * @param {Page} page
 * @param {string} key
 */
async function time(page, key) {
  // A user looks at the map before the next move.
  await page.waitForTimeout(150);
  const pending = await page.evaluateHandle(() => {
    const map = /** @type {HTMLElement} */ (document.getElementById("map"));
    /** @type {Promise<number[]>} */
    const times = new Promise((resolve) => {
      let [began, coarse] = [NaN, Infinity];
      map.addEventListener("keydown", (event) => (began = event.timeStamp), { once: true });
      const observer = new MutationObserver(() => {
        const { state } = map.dataset;
        if (Number.isNaN(began) || state === "waiting") return;
        if (state !== "coarse") observer.disconnect();
        // A task that is posted while a frame is drawn runs once that has been rendered.
        setTimeout(() => {
          coarse = Math.min(coarse, performance.now() - began);
          if (state !== "coarse") resolve([coarse, state === "sharp" ? performance.now() - began : NaN]);
        });
      });
      observer.observe(map, { attributeFilter: ["data-state"] });
    });
    return { times };
  });
  await page.keyboard.press(key);
  return pending.evaluate(({ times }) => times);
}

/**
 * The median time in ms from a reload until the map is sharp.
 * @param {Page} page
 */
async function load(page) {
  const times = [];
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    await page.reload({ waitUntil: "commit" });
    const time = await page.waitForFunction(() => document.querySelector("[data-state=sharp]") && performance.now());
    times.push(Math.round(Number(await time.jsonValue())));
  }
  return times.sort((a, b) => a - b)[REPEATS >> 1];
}

/**
 * The pictures a second at which the wave plays.
 * @param {Page} page
 */
async function rate(page) {
  await page.keyboard.press("Space");
  await settled(page);
  await page.waitForTimeout(1500);
  return page.evaluate(async () => {
    let pictures = 0;
    for (const end = performance.now() + 3000; performance.now() < end; pictures++) {
      await new Promise(requestAnimationFrame);
    }
    return Math.round(pictures / 3);
  });
}

/**
 * Prints the peak memory while moving through new views, planes and frequencies. Every other view is left before it is
 * sharp.
 * @param {Page} page
 * @param {Viewer} viewer
 */
async function watchMemory(page, viewer) {
  const keys = ["+", "ArrowRight", "]", "-", "ArrowUp", "PageUp", "[", "ArrowLeft", "Space", "]", "Escape"];
  const session = await browser.newBrowserCDPSession();
  /** @param {number | undefined} process */
  const megabytes = (process) =>
    Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${process}/status`, "utf8"))?.[1]) / 1e3;
  console.log("\n| After views | The server's most, MB | The page's most, MB |\n|---|---|---|");
  let most = [0, 0];
  for (let view = 1; view <= VIEWS; view++) {
    await page.keyboard.press(keys[view % keys.length]);
    await (view % 2 ? page.waitForTimeout(30) : settled(page));
    const { processInfo } = await session.send("SystemInfo.getProcessInfo");
    const pages = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => megabytes(id));
    most = [Math.max(most[0], megabytes(viewer.process.pid)), Math.max(most[1], ...pages)];
    if (view % Math.ceil(VIEWS / ROWS) > 0) continue;
    console.log(`| ${view} | ${most.map(Math.round).join(" | ")} |`);
    most = [0, 0];
  }
}
