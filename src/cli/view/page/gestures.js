// Moving the map with a mouse, fingers or keys.

/** @import { Band } from "./band.js" */
/** @import { Readout } from "./readout.js" */
/** @import { State } from "./state.js" */
import { find } from "./dom.js";
import { clamp, roundStep, tidy } from "./numbers.js";

/** CSS pixels that the wheel turns for each doubling, and that it counts for a pixel, a line and a page. */
const WHEEL = 240;
const WHEEL_UNITS = [1, 32, 400];

/**
 * @param {State} state
 * @param {Readout} readout
 * @param {Band} band
 */
export function startGestures(state, readout, band) {
  const [map, { camera }] = [find("map", HTMLCanvasElement), state];
  /** @type {Map<number, number[]>} */
  const pressed = new Map();

  /**
   * @template {keyof HTMLElementEventMap} Name
   * @param {Name} name
   * @param {(event: HTMLElementEventMap[Name]) => void} handle
   */
  function on(name, handle) {
    const listener = (/** @type {HTMLElementEventMap[Name]} */ event) => {
      handle(event);
      state.changed();
    };
    map.addEventListener(name, listener, { passive: false });
  }

  /** @param {MouseEvent} event */
  function spotOf({ clientX, clientY }) {
    const { left, top } = map.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** The middle of what is pressed, and how far apart two fingers are. */
  function grip() {
    const [first, second = first] = pressed.values();
    const middle = first.map((x, side) => (x + second[side]) / 2);
    return { middle, spread: Math.hypot(first[0] - second[0], first[1] - second[1]) };
  }

  on("pointerdown", (event) => {
    if (event.button !== 0) return;
    map.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, (readout.spot = spotOf(event)));
  });
  on("pointermove", (event) => {
    readout.spot = spotOf(event);
    if (!pressed.has(event.pointerId)) return;
    const before = grip();
    pressed.set(event.pointerId, readout.spot);
    const { middle, spread } = grip();
    camera.pan(middle[0] - before.middle[0], middle[1] - before.middle[1]);
    if (spread > 0 && before.spread > 0) camera.zoom(spread / before.spread, middle);
    map.classList.add("dragged");
  });
  on("lostpointercapture", (event) => {
    pressed.delete(event.pointerId);
    map.classList.remove("dragged");
  });
  on("pointerleave", (event) => {
    if (event.pointerType === "mouse") readout.spot = null;
  });
  on("dblclick", (event) => camera.zoom(event.shiftKey ? 1 / 2 : 2, spotOf(event)));
  on("wheel", (event) => {
    event.preventDefault();
    // A pinch on a touchpad comes as small turns with Ctrl.
    const turn = event.deltaY * WHEEL_UNITS[event.deltaMode] * (event.ctrlKey ? 4 : 1);
    camera.zoom(2 ** clamp(-turn / WHEEL, -2, 2), spotOf(event));
  });

  /** @param {number} sign */
  function movePlane(sign) {
    const step = roundStep(8 * camera.pixel);
    state.moveTo(tidy(camera.position + sign * step, step / 1000));
  }

  on("keydown", (event) => {
    const stride = event.shiftKey ? 4 : 64;
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => camera.pan(stride, 0),
      ArrowRight: () => camera.pan(-stride, 0),
      ArrowUp: () => camera.pan(0, stride),
      ArrowDown: () => camera.pan(0, -stride),
      "+": () => camera.zoom(2),
      "=": () => camera.zoom(2),
      "-": () => camera.zoom(1 / 2),
      Home: () => state.fit(),
      PageUp: () => movePlane(1),
      PageDown: () => movePlane(-1),
      "[": () => band.tuneTo(band.stop - 1),
      "]": () => band.tuneTo(band.stop + 1),
      " ": () => state.playOrPause(),
      Escape: () => (state.wave = "off"),
    };
    // Many keyboards need Alt, or Ctrl with Alt, for a bracket. Other such chords are the browser's.
    const isChord = event.metaKey || (event.altKey ? !"[]".includes(event.key) : event.ctrlKey);
    const action = actions[event.key];
    if (!action || isChord) return;
    event.preventDefault();
    readout.spot = null;
    action();
  });
}
