// Moving through a field with a mouse, fingers and keys, in windows of several kinds.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  assertClose,
  colourAt,
  enter,
  numberAfter,
  opened,
  pixelOf,
  pointAt,
  press,
  reading,
  shows,
  until,
} from "./pages.js";
import { CHECKOUT, example, settled, startBrowser } from "./support.js";

const browser = await startBrowser();
after(() => browser.close());

const YAGI = { "yagi.nec": example("yagi.nec") };
const STEEL = [140, 156, 176];
const widthOf = (views) => views.at(-1).gridAxes[0].to - views.at(-1).gridAxes[0].from;

test("with no scene it shows a dipole, coarse and then with a point for each of the screen's pixels", async (t) => {
  const { page, views } = await opened(t, browser, {}, { deviceScaleFactor: 1.5 });
  const { width, height } = await page.locator("#map").boundingBox();
  const [coarse, sharp] = views.slice(-2).map((view) => view.gridAxes.map((side) => side.points));
  assert.deepEqual(sharp, [1.5 * width, 1.5 * height]);
  assert.ok(coarse[0] < sharp[0] / 4);
  await shows(page, "#caption", /^E_rms at y = 0 m, 300 MHz$/);
  await shows(page, "#gain", /1\.76 dBi/);
  assert.ok(await page.isHidden("#ports"));
});

test("the wheel zooms about the cursor down to a wire's surface, and out to the far zone", async (t) => {
  const { page, views, viewer } = await opened(t, browser, YAGI);
  assert.deepEqual(await colourAt(page, pixelOf(views, 0.4, 0.3)), [255, 255, 255], "the wire is drawn");
  const wide = widthOf(views);
  for (let turn = 0; turn < 6; turn++) {
    await pointAt(page, pixelOf(views, 0.403, 0.3));
    await page.mouse.wheel(0, -480);
    await until(() => assertClose(widthOf(views), wide / 4 ** (turn + 1), 1e-3));
    await settled(page);
  }
  assert.deepEqual(await colourAt(page, pixelOf(views, 0.40299, 0.3)), STEEL);
  assert.notDeepEqual(await colourAt(page, pixelOf(views, 0.40301, 0.3)), STEEL);
  await pointAt(page, pixelOf(views, 0.40299, 0.3));
  await shows(page, "#value", /in a source/);

  async function agreesWithProbe(...place) {
    await pointAt(page, pixelOf(views, ...place));
    await until(async () => {
      const { point, value } = await reading(page);
      assert.ok(Math.hypot(point[0] - place[0], point[1] - place[1]) < widthOf(views) / 300);
      assertClose(
        numberAfter("=", value),
        viewer.hertzian("probe", "yagi.nec", point.join(), "-q", "E_rms").E_rms,
        6e-4,
      );
      assert.match(value, /V\/m/);
    });
  }
  await agreesWithProbe(0.40305, 0.3);
  await press(page, ...Array(30).fill("+"));
  assert.equal(await page.textContent("#remarks"), "");
  assert.ok(widthOf(views) < 1e-6);
  await press(page, ...Array(60).fill("-"));
  assert.ok(widthOf(views) > 1e5);
  await agreesWithProbe(30e3, 5e3);
  await press(page, "Space");
  await shows(page, "#remarks", /fringes drawn are false; zoom in/);
  await page.check("#contours");
  await shows(page, "#remarks", /contours lie too close/);
});

test("the map follows a drag and a pinch", async (t) => {
  const { page, views } = await opened(t, browser, {}, { hasTouch: true });
  const [before, wide] = [pixelOf(views, 1, 1), widthOf(views)];
  await pointAt(page, [300, 300]);
  await page.mouse.down();
  await pointAt(page, [350, 270]);
  await page.mouse.up();
  await settled(page);
  assert.deepEqual(pixelOf(views, 1, 1), [before[0] + 50, before[1] - 30]);

  const session = await page.context().newCDPSession(page);
  for (const [type, ...places] of [["touchStart", 350, 450], ["touchMove", 300, 500], ["touchEnd"]]) {
    await session.send("Input.dispatchTouchEvent", { type, touchPoints: places.map((x, id) => ({ x, y: 300, id })) });
  }
  await until(() => assertClose(widthOf(views), wide / 2, 1e-4));
});

test("the marks of many sources follow a pan, also beyond what was drawn of them", async (t) => {
  // Two wires 12 m apart, and enough dipoles far away that the marks are cached.
  const wire = (x) => `[[wire]]\nfrom = [${x}, 0, -3]\nto = [${x}, 0, 3]\n`;
  const rows = Array.from({ length: 600 }, (_, n) => `${n},1000,0\n`);
  const grid = "[grid]\nx = { from = -5, to = 5, points = 2 }\ny = 0\nz = { from = -4, to = 4, points = 2 }\n";
  const scene = `wavelength = 100\n${wire(0)}${wire(12)}[[table]]\nfile = "far.csv"\nlength = 0.01\n${grid}`;
  const { page, views } = await opened(t, browser, { "s.toml": scene, "far.csv": `x,y,z\n${rows.join("")}` });
  const showsWire = async (x) => assert.deepEqual(await colourAt(page, pixelOf(views, x, 1)), [255, 255, 255]);
  await press(page, "ArrowRight", "ArrowUp");
  await showsWire(0);
  await press(page, ...Array(9).fill("ArrowRight"));
  await showsWire(12);
  await press(page, "-");
  await showsWire(0);
});

test("a view that the user has left is dropped", async (t) => {
  const array = { "a.toml": "wavelength = 1\n[[array]]\ncount = [8, 8, 1]\nspacing = [1, 1, 0]\nlength = 0.01" };
  const { page } = await opened(t, browser, array);
  // The sharp map is held back, as a slow one would be.
  const isSharp = (request) => request.url().endsWith("/map") && request.postDataJSON().gridAxes[0].points > 500;
  await page.route("**/map", (route) => isSharp(route.request()) || route.continue());
  await Promise.all([page.waitForRequest(isSharp), page.keyboard.press("+")]);
  await settled(page, "coarse");
  await page.waitForTimeout(500);
  await Promise.all([page.waitForEvent("requestfailed", isSharp), page.keyboard.press("+")]);
});

test("everything works from the keyboard", async (t) => {
  const { page, views } = await opened(t, browser, YAGI);
  const [first, wide] = [views.at(-1), widthOf(views)];
  await press(page, "+", "ArrowRight", "ArrowUp", "PageUp", "]");
  const { gridAxes, position, tuning } = views.at(-1);
  assertClose(widthOf(views), wide / 2, 1e-4);
  assert.ok(
    gridAxes[0].from + gridAxes[0].to > first.gridAxes[0].from + first.gridAxes[0].to &&
      gridAxes[1].from + gridAxes[1].to > 0,
  );
  assert.ok(position > 0 && tuning.frequency === 145.2e6);
  await until(async () => assertClose((await reading(page)).point[1], (gridAxes[1].from + gridAxes[1].to) / 2, 0.01));
  await press(page, "Home", "[");
  assert.deepEqual([views.at(-1).gridAxes, views.at(-1).position], [first.gridAxes, 0]);

  // Each control in the order of Tab: its keys, and what they must do to the view.
  const typed = (text) => ["Control+a", ...text, "Enter"];
  const controls = [
    ["zoom-in", ["Enter"], () => widthOf(views) < 0.6 * wide],
    ["zoom-out", ["Enter"], () => widthOf(views) > 0.9 * wide],
    ["fit", ["Enter"], () => true],
    ["plane", ["ArrowRight"], (view) => view.normal === 1],
    ["position-slider", ["ArrowRight"], (view) => view.position > 0],
    ["position", typed("5 cm"), (view) => view.position === 0.05],
    ["quantity", [..."E_y"], (view) => view.image.quantity === "E_y"],
    ["part", ["ArrowDown"], (view) => view.image.part === "real"],
    ["scale", ["ArrowUp"], (view) => view.image.scale === "db"],
    ["colormap", ["ArrowDown"], (view) => view.image.colormap === "inferno"],
    ["fixed", ["Space"], (view) => view.image.range !== null],
    ["low", typed("1 mV/m"), (view) => view.image.range[0] === "1 mV/m"],
    ["high", typed("30"), (view) => view.image.range[1] === "30"],
    ["contours", ["Space"], () => page.isChecked("#contours")],
    ["levels", typed("1, 2"), (view) => String(view.image.contours) === "1,2"],
    ["play", ["Enter"], (view) => view.wave],
    ["stop", ["Enter"], (view) => !view.wave],
    ["phase", ["ArrowRight"], (view) => view.wave],
    ["frequency-slider", ["End"], (view) => view.tuning.frequency === 159.5e6],
    ["frequency", typed("144"), (view) => view.tuning.frequency === 144e6],
  ];
  const focused = () => page.evaluate(() => document.activeElement.id || document.activeElement.name);
  for (const [id, keys, holds] of controls) {
    await page.keyboard.press("Tab");
    assert.equal(await focused(), id);
    await press(page, ...keys);
    await until(() => holds(views.at(-1)));
  }
  assert.equal(await page.textContent("#errors"), "");
  await page.focus("#map");
  for (const id of ["save-scene", "save-figure"]) {
    await page.keyboard.press("Shift+Tab");
    assert.equal(await focused(), id);
  }
  const unnamed = await page.$$eval("input, select, button", (all) =>
    all.filter((one) => !one.ariaLabel && !one.labels.length && one.tagName !== "BUTTON").map((one) => one.id),
  );
  assert.deepEqual(unnamed, []);
});

test("what is typed wrongly gets its remedy, and the picture stays", async (t) => {
  const { page } = await opened(t, browser, YAGI);
  const before = await colourAt(page, [200, 200]);
  for (const [field, wrong, words, right] of [
    ["#position", "3 Hz", /length/, "0"],
    ["#frequency", "-1 MHz", /above 0/, "145 MHz"],
    ["#levels", "1,5", /1,5/, "1e-9"],
    ["#low", "1000 V/m", /must rise/, await page.inputValue("#low")],
  ]) {
    await enter(page, field, wrong);
    await shows(page, "#errors", words);
    assert.deepEqual(await colourAt(page, [200, 200]), before);
    await enter(page, field, right);
    await shows(page, "#errors", /^$/);
    await settled(page);
  }
});

for (const [name, colorScheme, width, height] of [
  ["light", "light", 1280, 720],
  ["dark", "dark", 1280, 720],
  ["small", "light", 360, 600],
]) {
  test(`the ${name} page has all its parts within its width`, async (t) => {
    const { page } = await opened(t, browser, YAGI, { colorScheme, viewport: { width, height } }, [
      "--set=input_power=100W",
    ]);
    await page.check("#contours");
    await page.waitForSelector("#band .curve");
    // The SWR curve is given time to be refined, for the screenshot.
    await page.waitForTimeout(1000);
    await page.press("#zoom-in", "Enter");
    await settled(page);
    await page.click("#fit");
    await page.mouse.move(0.3 * width, 0.3 * height);
    await settled(page);
    await page.screenshot({ path: `${CHECKOUT}/target/screenshots/${name}.png`, fullPage: true });
    const outside = await page.$$eval("button, input, select, canvas, aside svg[id]", (all) =>
      all.filter((one) => one.getBoundingClientRect().right > innerWidth).map((one) => one.id),
    );
    assert.deepEqual(outside, []);
    const map = await page.locator("#map").boundingBox();
    assert.ok(map.width > 0.55 * width && map.height > 0.45 * height);
    const corner = await page.$eval("#rulers", (rulers) => rulers.getContext("2d").getImageData(0, 0, 1, 1).data[0]);
    assert.equal(corner < 128, colorScheme === "dark");
  });
}
