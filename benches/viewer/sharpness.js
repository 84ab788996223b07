// Times the viewer's real page in Chromium, from a key to the picture. `benches/compare viewer` starts it.

/** @import { Page } from "playwright-core" */
import fs from "node:fs";
import { Viewer, example, settled, startBrowser } from "../../tests/viewer/support.js";

const MAP = { width: 1280, height: 800 };
const TURNS = 21;
/** Views that the memory is watched through, and the rows that report it. */
const [VIEWS, ROWS] = [Number(process.env.VIEWS ?? 600), 6];

/** What is timed, and the keys that take turns to do it. */
const MOVES = {
  Pan: ["ArrowRight", "ArrowLeft"],
  Zoom: ["+", "-"],
  "Another frequency": ["]", "]", "]", "[", "[", "["],
};

const browser = await startBrowser();
console.log(`\n| Scene, on ${MAP.width} × ${MAP.height} | Change | Coarse, ms | Sharp, ms | Slowest |`);
console.log("|---|---|---|---|---|");
for (const scene of ["yagi.nec", "inverted-v.toml"]) {
  await withPage(scene, async (page) => {
    for (const [name, keys] of Object.entries(MOVES)) {
      /** @type {number[][]} */
      const times = [];
      for (let turn = 0; turn < TURNS; turn++) times.push(await time(page, keys[turn % keys.length]));
      const [coarse, sharp] = [0, 1].map((stage) => times.map((pair) => Math.round(pair[stage])).sort((a, b) => a - b));
      console.log(`| \`${scene}\` | ${name} | ${coarse[TURNS >> 1]} | ${sharp[TURNS >> 1]} | ${sharp[TURNS - 1]} |`);
      await page.keyboard.press("Home");
      await settled(page);
    }
  });
}
await withPage("yagi.nec", async (page) =>
  console.log(`\nLoading the page until it is sharp: ${await load(page)} ms.`),
);
await withPage("yagi.nec", async (page) => console.log(`\nThe wave plays at ${await rate(page)} pictures a second.`));
await withPage("yagi.nec", explore);
await browser.close();

/**
 * @param {string} scene
 * @param {(page: Page, viewer: Viewer) => Promise<void>} work
 */
async function withPage(scene, work) {
  const viewer = await new Viewer({ [scene]: example(scene) }).listening();
  const page = await browser.newPage({ viewport: MAP });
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
 * From the key's event until the browser has rendered the coarse picture, and the sharp one.
 * @param {Page} page
 * @param {string} key
 */
async function time(page, key) {
  // As a user looks before the next move.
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

/** @param {Page} page */
async function load(page) {
  const times = [];
  for (let turn = 0; turn < TURNS; turn++) {
    await page.reload({ waitUntil: "commit" });
    const time = await page.waitForFunction(() => document.querySelector("[data-state=sharp]") && performance.now());
    times.push(Math.round(Number(await time.jsonValue())));
  }
  return times.sort((a, b) => a - b)[TURNS >> 1];
}

/** @param {Page} page */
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
 * Wanders through new views, planes and frequencies, and leaves every other one before it is sharp.
 * @param {Page} page
 * @param {Viewer} viewer
 */
async function explore(page, viewer) {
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
