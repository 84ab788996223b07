// Progressive refinement: each view is fetched on a coarse grid first, and then with a point for each pixel.

/** @import { State } from "./state.js" */
/** @import { Attempt } from "./task.js" */
import { ColourScale } from "./colours.js";
import { notify, report } from "./notices.js";
import { Raster } from "./raster.js";
import { askForMap } from "./server.js";
import { RestartableTask, pause } from "./task.js";

/** The spacing of the coarse pass's points, in CSS pixels. */
const COARSE_STEP = 6;
/**
 * The points of a rough pass, which goes before the coarse one only while that is slow. Fewer would be slower, since the
 * planner uses no multipole expansions for under about 700 points.
 */
const ROUGH_POINTS = 900;
/** A coarse pass that takes longer than this, in ms, counts as slow. */
const SLOW = 80;
/** Changes of the view that are closer together than this, in ms, count as one drag. */
const DRAG_GAP = 50;

export class Maps {
  /** @type {Raster | null} */
  coarse = null;
  /** @type {Raster | null} */
  sharp = null;
  /**
   * The colour scale, which comes from the coarse pass. Colours therefore do not jump as the map sharpens, and a change
   * of colours needs no new sharp pass.
   * @type {ColourScale | null}
   */
  colourScale = null;
  /** @type {"waiting" | "coarse" | "sharp" | "failed"} */
  stage = "waiting";
  /** The time from the last change of the view until its sharp values arrived. */
  milliseconds = 0;
  #state;
  #task;
  /** The times of the last two changes of the view, the later one first. */
  #changes = [-Infinity, -Infinity];
  #isSlow = false;

  /** @param {State} state */
  constructor(state) {
    this.#state = state;
    this.#task = new RestartableTask(
      (attempt) => this.#fetch(attempt),
      (error) => {
        report("map", error);
        if (!this.#task.isOutdated) this.stage = error ? "failed" : "sharp";
        state.changed();
      },
    );
    state.watch(
      () => [state.solutionKey, state.view(), state.colourSettings.hasContours],
      () => {
        [this.stage, this.#changes] = ["waiting", [performance.now(), this.#changes[0]]];
        this.#task.request();
      },
    );
  }

  /** Resolves once the present view has its first picture, or has failed. */
  async firstPicture() {
    while (this.stage === "waiting") await new Promise(requestAnimationFrame);
  }

  /** @param {Attempt} attempt */
  async #fetch({ signal, allowAbort }) {
    const state = this.#state;
    const [shown, hasContours] = [state.shown, state.colourSettings.hasContours];
    const [width, height] = state.camera.size;
    const roughStep = Math.max(Math.sqrt((width * height) / ROUGH_POINTS), COARSE_STEP);
    const [rough, coarse, sharp] = [state.view(roughStep), state.view(COARSE_STEP), state.view()];
    const field = JSON.stringify([state.solutionKey, sharp.normal, sharp.position, shown, sharp.wave]);
    const hasSharp =
      this.sharp?.field === field && JSON.stringify(this.sharp.view.gridAxes) === JSON.stringify(sharp.gridAxes);

    for (const view of this.#isSlow && !hasSharp ? [rough, coarse] : [coarse]) {
      const began = performance.now();
      const { header, layers } = await askForMap(view, signal).finally(() => {
        if (view === coarse) this.#isSlow = performance.now() - began > SLOW || (signal.aborted && this.#isSlow);
      });
      [this.coarse, this.colourScale] = [
        new Raster(field, view, layers),
        new ColourScale(header, view, shown, hasContours),
      ];
      if (this.sharp?.field !== field) this.sharp = null;
      if (!this.#task.isOutdated) this.stage = "coarse";
      state.changed();
      allowAbort();
    }
    if (hasSharp) return;
    // During a drag the sharp pass is delayed, since the next movement would only abort it.
    const [last, before] = this.#changes;
    if (last - before < DRAG_GAP) await pause(last + DRAG_GAP - performance.now());
    const { header, layers } = await askForMap(sharp, signal);
    [this.sharp, this.milliseconds] = [new Raster(field, sharp, layers), performance.now() - last];
    notify("remarks", "map", header.warnings);
  }
}
