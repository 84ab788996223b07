// The value under the cursor. It is the exact sum at the very point that is named, and not read off the map.

/** @import { Maps } from "./maps.js" */
/** @import { Pair } from "./server.js" */
/** @import { Style } from "./sheet.js" */
/** @import { State } from "./state.js" */
import { AXES } from "./camera.js";
import { find, write } from "./dom.js";
import { Follower } from "./follower.js";
import { messageOf } from "./notices.js";
import { fixed, measure, tidy } from "./numbers.js";
import { ask } from "./server.js";

export class Readout {
  /**
   * Where the pointer is on the map. Without one, the middle is read and marked.
   * @type {number[] | null}
   */
  spot = null;
  #state;
  /** @type {{ place: string, style: Style, values: Pair[] | null | string } | null} Text is why there are none. */
  #reading = null;

  /**
   * @param {State} state
   * @param {Maps} maps
   */
  constructor(state, maps) {
    this.#state = state;
    const follower = new Follower(
      async ({ signal }) => {
        const [{ style }, point] = [maps, this.#point()];
        this.#reading = null;
        if (style?.view.across !== state.camera.across) return;
        const [{ tuning, wave, across, position }, { name, part }] = [style.view, style.signal];
        const quantities = wave && part === "abs" ? AXES.map((axis) => `${name}_${axis}`) : [name];
        point[across] = position;
        const place = point.map((x, axis) => `${AXES[axis]} = ${state.camera.inWords(x)}`).join(", ");
        const values = await ask("probe", { tuning, point, quantities }, signal).catch(messageOf);
        if (!signal.aborted) this.#reading = { place, style, values };
        this.#write();
      },
      () => {},
    );
    state.watch(
      () => [this.#point(), maps.coarse?.field, maps.style?.head.decibels],
      () => follower.request(),
    );
  }

  #point() {
    const { camera } = this.#state;
    return (this.spot ? camera.toSpace(this.spot) : camera.centre).map((x) => tidy(x, camera.pixel));
  }

  /** @param {CanvasRenderingContext2D} context */
  draw(context) {
    const isByKeys = !this.spot && context.canvas.matches(":focus-visible");
    find("readout", HTMLElement).ariaLive = isByKeys && this.#state.wave !== "playing" ? "polite" : "off";
    this.#write();
    if (this.spot) return;
    const [x, y] = this.#state.camera.size.map((side) => side / 2);
    const cross = new Path2D(`M${x - 9} ${y}h6m6 0h6M${x} ${y - 9}v6m0 6v6`);
    [context.strokeStyle, context.lineWidth] = ["#0009", 3];
    context.stroke(cross);
    [context.strokeStyle, context.lineWidth] = ["#fff", 1];
    context.stroke(cross);
  }

  #write() {
    if (!this.#reading) return;
    const { place, style, values } = this.#reading;
    write("point", place);
    write("value", Array.isArray(values) ? inWords(values, style, this.#state.phase) : (values ?? "on or in a source"));
  }
}

/**
 * @param {Pair[]} phasors
 * @param {Style} style
 * @param {number} phase ωt in degrees.
 */
function inWords(phasors, { signal, head, view, symbol }, phase) {
  const [[real, imaginary], radians] = [phasors[0], view.wave ? (phase * Math.PI) / 180 : 0];
  const now = phasors.map(([real, imaginary]) => real * Math.cos(radians) - imaginary * Math.sin(radians));
  const [size, angle] = [Math.hypot(real, imaginary), (Math.atan2(imaginary, real) * 180) / Math.PI];
  /** @type {Record<string, number>} */
  const parts = { abs: view.wave ? Math.hypot(...now) : size, real: now[0], imag: imaginary, phase: angle };
  const value = head.decibels ? Math.abs(parts[signal.part]) : parts[signal.part];
  const level = head.decibels && value > 0 ? ` (${fixed(head.decibels * Math.log10(value), 2)} dB)` : "";
  const turn = signal.part === "abs" && imaginary !== 0 && !view.wave ? ` at ${fixed(angle, 1)}°` : "";
  return `${symbol} = ${measure(value, signal.unit, 4)}${turn}${level}`;
}
