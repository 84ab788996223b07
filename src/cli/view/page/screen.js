// Drawing the map and what surrounds it, at most once for each refresh of the screen.

/** @import { Maps } from "./maps.js" */
/** @import { Readout } from "./readout.js" */
/** @import { State } from "./state.js" */
import { AXES } from "./camera.js";
import { cleared, find, write } from "./dom.js";
import { drawGround, drawSources } from "./marks.js";
import { notify } from "./notices.js";
import { measure } from "./numbers.js";
import { drawRulers } from "./rulers.js";

/** In ms, as a saved film has it. */
const PERIOD = 1500;

/**
 * @param {State} state
 * @param {Maps} maps
 * @param {Readout} readout
 */
export function startScreen(state, maps, readout) {
  const [map, rulers, { camera }] = [find("map", HTMLCanvasElement), find("rulers", HTMLCanvasElement), state];
  const dark = matchMedia("(prefers-color-scheme: dark)");
  let [isDue, lastTime, graduated] = [false, 0, ""];

  function redraw() {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  /** @param {number} time */
  function draw(time) {
    isDue = false;
    if (state.wave === "playing") {
      // After a stall it goes on from where it was, so that the waves never seem to run backwards.
      state.phase = (state.phase + (360 * Math.min(time - lastTime, PERIOD / 8)) / PERIOD) % 360;
      find("phase", HTMLInputElement).valueAsNumber = state.phase;
      redraw();
    }
    lastTime = time;
    const [context, { style, coarse, sharp, stage }, ground] = [cleared(map), maps, state.antenna?.ground ?? "none"];
    // The finer one lies on top, which keeps what is known sharp while the user pans.
    const sheets = (stage === "sharp" ? [sharp] : [coarse, sharp]).filter((sheet) => sheet !== null);
    sheets.sort((a, b) => b.steps[0] - a.steps[0]);
    const drawn = sheets.filter((sheet) => style && sheet.draw(context, camera, style, state.phase, ground !== "none"));
    drawGround(context, camera, ground);
    if (state.antenna) drawSources(context, camera, state.antenna);
    const contours = drawn.at(-1)?.contours;
    contours?.label(context);
    notify("remarks", "contours", contours?.areTooDense ? ["The contours lie too close together to be drawn."] : []);
    readout.draw(context);
    const scales = JSON.stringify([camera, style?.key, style?.symbol, dark.matches, devicePixelRatio]);
    if (scales !== graduated) drawRulers(rulers, map, camera, style);
    graduated = scales;
    describe();
  }

  /** The words are those of the picture, which may be older than the controls. */
  function describe() {
    const { style, stage, milliseconds } = maps;
    if (map.dataset.state !== stage) map.dataset.state = stage;
    const done = `sharp in ${Math.round(milliseconds)} ms on ${style?.head.device}`;
    write("progress", { waiting: "computing…", coarse: "sharpening…", sharp: done, failed: "the last picture" }[stage]);
    if (!style) return;
    const { view, head, symbol } = style;
    const plane = `${AXES[view.across]} = ${camera.inWords(view.position)}`;
    write("caption", `${symbol} at ${plane}, ${measure(head.frequency, "Hz", 7)}`);
    notify("remarks", "zero", head.vanishes ? [`${symbol} is zero here, to within rounding.`] : []);
  }

  function resize() {
    const { width, height } = map.getBoundingClientRect();
    camera.size = [width, height].map((side) => Math.max(side, 16));
    if (!camera.isMoved) state.fit();
    state.changed();
  }

  /** A window that moves to another screen may keep its size, but not its pixels. */
  function followPixels() {
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", followPixels, { once: true });
    resize();
  }

  state.listen(redraw);
  dark.addEventListener("change", redraw);
  new ResizeObserver(resize).observe(map);
  followPixels();
}
