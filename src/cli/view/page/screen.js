// Drawing the map and what surrounds it, at most once for each refresh of the screen.

/** @import { Maps } from "./maps.js" */
/** @import { Readout } from "./readout.js" */
/** @import { State } from "./state.js" */
import { AXES } from "./camera.js";
import { clearCanvas, find, write } from "./dom.js";
import { SourceMarks, drawGround } from "./marks.js";
import { notify } from "./notices.js";
import { withUnit } from "./numbers.js";
import { drawRulers } from "./rulers.js";

/** The time in ms that one period of the wave takes to play, the same as in a saved film. */
const PERIOD = 1500;

/**
 * @param {State} state
 * @param {Maps} maps
 * @param {Readout} readout
 */
export function startScreen(state, maps, readout) {
  const [map, rulers, { camera }] = [find("map", HTMLCanvasElement), find("rulers", HTMLCanvasElement), state];
  const marks = new SourceMarks();
  const dark = matchMedia("(prefers-color-scheme: dark)");
  let [isDue, lastTime, drawnScales] = [false, 0, ""];

  function redraw() {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  /** @param {number} time */
  function draw(time) {
    isDue = false;
    if (state.wave === "playing") {
      // A step is at most an eighth of a period, so that after a stall the waves never seem to run backwards.
      state.phase = (state.phase + (360 * Math.min(time - lastTime, PERIOD / 8)) / PERIOD) % 360;
      find("phase", HTMLInputElement).valueAsNumber = state.phase;
      redraw();
    }
    lastTime = time;
    const [context, { colourScale, coarse, sharp, stage }, ground] = [
      clearCanvas(map),
      maps,
      state.antenna?.ground ?? "none",
    ];
    // The finer raster is drawn on top, so that the part already computed stays sharp while the user pans.
    const rasters = (stage === "sharp" ? [sharp] : [coarse, sharp]).filter((raster) => raster !== null);
    rasters.sort((a, b) => b.steps[0] - a.steps[0]);
    const drawn = rasters.filter(
      (raster) => colourScale && raster.draw(context, camera, colourScale, state.phase, ground !== "none"),
    );
    drawGround(context, camera, ground);
    if (state.antenna) marks.draw(context, camera, state.antenna);
    const contours = drawn.at(-1)?.contours;
    contours?.label(context);
    notify("remarks", "contours", contours?.areTooDense ? ["The contours lie too close together to be drawn."] : []);
    readout.draw(context);
    const scales = JSON.stringify([camera, colourScale?.key, colourScale?.symbol, dark.matches, devicePixelRatio]);
    if (scales !== drawnScales) drawRulers(rulers, map, camera, colourScale);
    drawnScales = scales;
    describe();
  }

  /** Writes the caption and the progress. The caption is that of the picture, which may lag the controls. */
  function describe() {
    const { colourScale, stage, milliseconds } = maps;
    if (map.dataset.state !== stage) map.dataset.state = stage;
    const done = `sharp in ${Math.round(milliseconds)} ms on ${colourScale?.header.device}`;
    write("progress", { waiting: "computing…", coarse: "sharpening…", sharp: done, failed: "the last picture" }[stage]);
    if (!colourScale) return;
    const { view, header, symbol } = colourScale;
    const plane = `${AXES[view.normal]} = ${camera.format(view.position)}`;
    write("caption", `${symbol} at ${plane}, ${withUnit(header.frequency, "Hz", 7)}`);
    notify("remarks", "zero", header.vanishes ? [`${symbol} is zero here, to within rounding.`] : []);
  }

  function resize() {
    const { width, height } = map.getBoundingClientRect();
    camera.size = [width, height].map((side) => Math.max(side, 16));
    if (!camera.isMoved) state.fit();
    state.changed();
  }

  /** Watches `devicePixelRatio`, which can change with no resize when the window moves to another screen. */
  function watchPixelRatio() {
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", watchPixelRatio, { once: true });
    resize();
  }

  state.listen(redraw);
  dark.addEventListener("change", redraw);
  new ResizeObserver(resize).observe(map);
  watchPixelRatio();
}
