// The axes and the colour bar around the map.

/** @import { Camera } from "./camera.js" */
/** @import { Style } from "./sheet.js" */
import { AXES } from "./camera.js";
import { cleared } from "./dom.js";
import { clamp, measure, multiples, plain, prefixed, roundStep, tidy } from "./numbers.js";

/** In CSS pixels. */
const [TICK, BAR_GAP, BAR_WIDTH] = [4, 10, 12];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {HTMLElement} map
 * @param {Camera} camera
 * @param {Style | null} style
 */
export function drawRulers(canvas, map, camera, style) {
  const [context, outer, inner] = [cleared(canvas), canvas.getBoundingClientRect(), map.getBoundingClientRect()];
  const [ink, [width, height]] = [getComputedStyle(canvas).color, camera.size];
  context.translate(inner.left - outer.left, inner.top - outer.top);
  context.fillStyle = ink;

  const across = graduate(camera, 0, 70);
  for (const { place, label } of across.ticks) {
    context.fillRect(Math.round(place - 0.5), height, 1, TICK);
    context.fillText(label, place, height + TICK + 9);
  }
  context.fillText(across.title, width / 2, height + 30);

  const up = graduate(camera, 1, 45);
  upright(context, up.title, -52, height / 2);
  context.textAlign = "right";
  for (const { place, label } of up.ticks) {
    context.fillRect(-TICK, Math.round(place - 0.5), TICK, 1);
    context.fillText(label, -TICK - 3, Math.max(place, 3), 38);
  }
  context.translate(width + BAR_GAP, 0);
  if (style) drawColourBar(context, style, height, ink);
}

/**
 * Far from the origin, an axis counts from a round offset, so that its numbers stay short.
 * @param {Camera} camera
 * @param {number} side
 * @param {number} spacing The least between two ticks, in CSS pixels.
 */
function graduate(camera, side, spacing) {
  const axis = camera.axes[side];
  const [middle, half] = [camera.centre[axis], (camera.size[side] * camera.pixel) / 2];
  const step = roundStep(Math.min(spacing * camera.pixel, half / 2));
  const offset = Math.abs(middle) > 300 * step ? tidy(middle, 10 * step) : 0;
  const [unit, worth] = prefixed(Math.abs(middle - offset) + half, "m");
  const tick = (/** @type {number} */ value) => ({
    place: camera.toScreen(camera.centre.with(axis, offset + value))[side],
    label: plain(value / worth),
  });
  const from = offset ? ` ${offset > 0 ? "−" : "+"} ${measure(Math.abs(offset), "m")}` : "";
  const ticks = multiples(middle - offset - half, middle - offset + half, step).map(tick);
  return { ticks, title: `${AXES[axis]}${from} (${unit})` };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Style} style
 * @param {number} height
 * @param {string} ink
 */
function drawColourBar(context, style, height, ink) {
  const { colours, decibels, range } = style.head;
  const placeOf = (/** @type {number} */ value) => (height * (range[1] - value)) / (range[1] - range[0]);
  colours.forEach((colour, n) => {
    context.fillStyle = `rgb(${colour})`;
    context.fillRect(0, 0, BAR_WIDTH, height * (1 - n / colours.length));
  });
  context.fillStyle = style.isLight ? "#000" : "#fff";
  for (const { value } of style.levels) {
    const place = placeOf(decibels ? decibels * Math.log10(Math.abs(value)) : value);
    if (place > 0 && place < height) context.fillRect(0, Math.round(place - 0.5), BAR_WIDTH, 1);
  }

  const [unit, worth] = prefixed(decibels ? 1 : Math.max(...range.map(Math.abs)), style.signal.unit);
  [context.fillStyle, context.textAlign] = [ink, "left"];
  for (const tick of style.ticks(clamp(height / 45, 3, 12))) {
    context.fillRect(BAR_WIDTH, clamp(Math.round(placeOf(tick) - 0.5), 0, height - 1), TICK, 1);
    context.fillText(plain(tick / worth), BAR_WIDTH + TICK + 3, Math.max(placeOf(tick), 3), 38);
  }
  upright(context, `${style.symbol} (${decibels ? "dB re 1 " : ""}${unit})`, BAR_WIDTH + 54, height / 2);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {number} x
 * @param {number} y
 */
function upright(context, text, x, y) {
  context.save();
  context.transform(0, -1, 1, 0, x, y);
  context.textAlign = "center";
  context.fillText(text, 0, 0);
  context.restore();
}
