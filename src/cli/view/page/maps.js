// Fetching each view, first coarse and then sharp.

/** @import { Run } from "./follower.js" */
/** @import { State } from "./state.js" */
import { Follower, pause } from "./follower.js";
import { notify, report } from "./notices.js";
import { askForMap } from "./server.js";
import { Sheet, Style } from "./sheet.js";

/** CSS pixels from one point to the next. The rough pass comes only while the coarse one is slow. */
const [ROUGH, COARSE] = [24, 6];
/** In ms: a coarse pass that is slow, and the longest gap within one movement. */
const SLOW = 80;
const GAP = 50;

export class Maps {
  /** @type {Sheet | null} */
  coarse = null;
  /** @type {Sheet | null} */
  sharp = null;
  /**
   * That of the coarse pass. So colours do not jump as the map sharpens, and a new look needs no new sharp pass.
   * @type {Style | null}
   */
  style = null;
  /** @type {"waiting" | "coarse" | "sharp" | "failed"} */
  stage = "waiting";
  /** From the last change to its sharp values. */
  milliseconds = 0;
  #state;
  #follower;
  /** When the user last changed the view, and the time before. */
  #changes = [-Infinity, -Infinity];
  #isSlow = false;

  /** @param {State} state */
  constructor(state) {
    this.#state = state;
    this.#follower = new Follower(
      (run) => this.#fetch(run),
      (error) => {
        report("map", error);
        if (!this.#follower.isBehind) this.stage = error ? "failed" : "sharp";
        state.changed();
      },
    );
    state.watch(
      () => [state.currents, state.view(), state.look.hasContours],
      () => {
        [this.stage, this.#changes] = ["waiting", [performance.now(), this.#changes[0]]];
        this.#follower.request();
      },
    );
  }

  /** @param {Run} run */
  async #fetch({ signal, giveWay }) {
    const state = this.#state;
    const [shown, hasContours] = [state.signal, state.look.hasContours];
    const [rough, coarse, sharp] = [state.view(ROUGH), state.view(COARSE), state.view()];
    const field = JSON.stringify([state.currents, sharp.across, sharp.position, shown, sharp.wave]);
    const isKept = this.sharp?.field === field && JSON.stringify(this.sharp.view.sides) === JSON.stringify(sharp.sides);

    for (const view of this.#isSlow && !isKept ? [rough, coarse] : [coarse]) {
      const began = performance.now();
      const { head, layers } = await askForMap(view, signal).finally(() => {
        if (view === coarse) this.#isSlow = performance.now() - began > SLOW || (signal.aborted && this.#isSlow);
      });
      [this.coarse, this.style] = [new Sheet(field, view, layers), new Style(head, view, shown, hasContours)];
      if (this.sharp?.field !== field) this.sharp = null;
      if (!this.#follower.isBehind) this.stage = "coarse";
      state.changed();
      giveWay();
    }
    if (isKept) return;
    // In the middle of a drag, the next step would only drop it.
    const [last, before] = this.#changes;
    if (last - before < GAP) await pause(last + GAP - performance.now());
    const { head, layers } = await askForMap(sharp, signal);
    [this.sharp, this.milliseconds] = [new Sheet(field, sharp, layers), performance.now() - last];
    notify("remarks", "map", head.warnings);
  }
}
