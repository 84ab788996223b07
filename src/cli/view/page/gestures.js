// Moving the map with a mouse, fingers or keys.

/** @import { FrequencyBand } from "./band.js" */
/** @import { Readout } from "./readout.js" */
/** @import { State } from "./state.js" */
import { find } from "./dom.js";
import { clamp, roundStep, roundTo } from "./numbers.js";

/** How far the wheel scrolls to double the zoom, in CSS pixels. */
const SCROLL_PER_DOUBLING = 240;
/** CSS pixels for each unit of a wheel event, by its `deltaMode`: a pixel, a line or a page. */
const WHEEL_UNITS = [1, 32, 400];

/**
 * @param {State} state
 * @param {Readout} readout
 * @param {FrequencyBand} band
 */
export function startGestures(state, readout, band) {
  const [map, { camera }] = [find("map", HTMLCanvasElement), state];
  /** @type {Map<number, number[]>} The position of each pointer that is down, by its id. */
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
  function positionOf({ clientX, clientY }) {
    const { left, top } = map.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** The midpoint of the first two pointers that are down, and their distance, which is 0 if there is only one. */
  function pinch() {
    const [first, second = first] = pressed.values();
    const middle = first.map((x, side) => (x + second[side]) / 2);
    return { middle, spread: Math.hypot(first[0] - second[0], first[1] - second[1]) };
  }

  on("pointerdown", (event) => {
    if (event.button !== 0) return;
    map.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, (readout.screenPoint = positionOf(event)));
  });
  on("pointermove", (event) => {
    readout.screenPoint = positionOf(event);
    if (!pressed.has(event.pointerId)) return;
    const before = pinch();
    pressed.set(event.pointerId, readout.screenPoint);
    const { middle, spread } = pinch();
    camera.pan(middle[0] - before.middle[0], middle[1] - before.middle[1]);
    if (spread > 0 && before.spread > 0) camera.zoom(spread / before.spread, middle);
    map.classList.add("dragged");
  });
  on("lostpointercapture", (event) => {
    pressed.delete(event.pointerId);
    map.classList.remove("dragged");
  });
  on("pointerleave", (event) => {
    if (event.pointerType === "mouse") readout.screenPoint = null;
  });
  on("dblclick", (event) => camera.zoom(event.shiftKey ? 1 / 2 : 2, positionOf(event)));
  on("wheel", (event) => {
    event.preventDefault();
    // A browser reports a pinch on a touchpad as small wheel events with Ctrl.
    const turn = event.deltaY * WHEEL_UNITS[event.deltaMode] * (event.ctrlKey ? 4 : 1);
    camera.zoom(2 ** clamp(-turn / SCROLL_PER_DOUBLING, -2, 2), positionOf(event));
  });

  /** @param {number} sign */
  function movePlane(sign) {
    const step = roundStep(8 * camera.pixel);
    state.moveTo(roundTo(camera.position + sign * step, step / 1000));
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
    // Many keyboard layouts need Alt, or Ctrl with Alt, for a bracket. Other combinations are the browser's shortcuts.
    const isShortcut = event.metaKey || (event.altKey ? !"[]".includes(event.key) : event.ctrlKey);
    const action = actions[event.key];
    if (!action || isShortcut) return;
    event.preventDefault();
    readout.screenPoint = null;
    action();
  });
}
