// Draws the antenna and the ground over the map, with the same marks as a saved figure has.

/** @import { Camera } from "./camera.js" */
/** @import { Antenna } from "./server.js" */
import { clamp } from "./numbers.js";

/** In CSS pixels. */
const [RADIUS, WIRE_WIDTH, HATCHING] = [4, 2, 10];
/** Up to this many wires and point sources are drawn afresh at every redraw. */
const MOST_UNCACHED = 500;
/** How far beyond the map the sources are drawn, in CSS pixels: directly, and into the cache. */
const [DIRECT_MARGIN, CACHE_MARGIN] = [20, 320];

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Antenna["ground"]} ground
 */
export function drawGround(context, camera, ground) {
  if (ground === "none") return;
  const [width, height] = camera.size;
  const level = camera.position < 0 ? -Infinity : Infinity;
  const surface = camera.normal === 2 ? level : camera.toScreen([0, 0, 0])[1];
  const top = clamp(surface, 0, height);
  if (ground === "perfect") {
    const hatching = new Path2D();
    for (let x = 0; x < width + height - top; x += HATCHING) line(hatching, [x, top], [x - height + top, height]);
    context.fillStyle = "#cdcdcd";
    context.fillRect(0, top, width, height - top);
    [context.strokeStyle, context.lineWidth] = ["#828282", 1];
    context.stroke(hatching);
  }
  if (surface !== top) return;
  const edge = new Path2D();
  line(edge, [0, top], [width, top]);
  stroke(context, edge, 1.5, ground === "real" ? ["#fff", "#828282"] : ["#000", "#000"]);
  if (top > height - 22) return;
  [context.strokeStyle, context.fillStyle, context.lineWidth] = ["#fff", "#333", 3];
  context.strokeText("ground", 32, top + 12);
  context.fillText("ground", 32, top + 12);
}

/**
 * The marks of the sources. Thousands of them take a browser without a GPU over 100 ms to stroke, so they are kept on a
 * transparent canvas that is larger than the map. A pan then only shifts that canvas, until its margin is used up.
 */
export class SourceMarks {
  #cache = document.createElement("canvas");
  /** @type {{ antenna: Antenna, key: string, centre: number[] } | null} What the cache was drawn for. */
  #cached = null;

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Camera} camera
   * @param {Antenna} antenna
   */
  draw(context, camera, antenna) {
    if (antenna.wires.length + antenna.points.length <= MOST_UNCACHED) {
      return drawSources(context, camera, antenna, DIRECT_MARGIN);
    }
    const key = JSON.stringify([camera.normal, camera.position, camera.pixel, camera.size, devicePixelRatio]);
    const shiftOf = (/** @type {number[]} */ centre) =>
      camera.toScreen(centre).map((x, side) => x - camera.size[side] / 2);
    const isCovered = (/** @type {number} */ shift) => Math.abs(shift) <= CACHE_MARGIN - DIRECT_MARGIN;
    if (
      this.#cached?.antenna !== antenna ||
      this.#cached.key !== key ||
      !shiftOf(this.#cached.centre).every(isCovered)
    ) {
      this.#fillCache(camera, antenna);
      this.#cached = { antenna, key, centre: [...camera.centre] };
    }
    // The cache is copied to whole device pixels, so that the marks stay crisp.
    const [left, top] = shiftOf(this.#cached.centre).map(
      (shift) => Math.round(shift * devicePixelRatio) - Math.round(CACHE_MARGIN * devicePixelRatio),
    );
    context.save();
    context.resetTransform();
    context.drawImage(this.#cache, left, top);
    context.restore();
  }

  /**
   * @param {Camera} camera
   * @param {Antenna} antenna
   */
  #fillCache(camera, antenna) {
    const margin = Math.round(CACHE_MARGIN * devicePixelRatio);
    // Setting the size also clears the canvas.
    [this.#cache.width, this.#cache.height] = camera.size.map(
      (side) => Math.ceil(side * devicePixelRatio) + 2 * margin,
    );
    const context = /** @type {CanvasRenderingContext2D} */ (this.#cache.getContext("2d"));
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, margin, margin);
    drawSources(context, camera, antenna, CACHE_MARGIN);
  }
}

/**
 * Draws sources in the plane in white. Those off the plane, by up to the map's longer side, are projected in black.
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Antenna} antenna
 * @param {number} margin How far beyond the map to draw, in CSS pixels.
 */
function drawSources(context, camera, { wires, points }, margin) {
  const [inPlane, offPlane, extent] = [new Path2D(), new Path2D(), Math.max(...camera.size) * camera.pixel];
  const heightOf = (/** @type {number[]} */ point) => point[camera.normal] - camera.position;
  const thickness = 0.005 * extent;

  for (const { ends, radius } of wires) {
    const [[first, second], [from, to]] = [ends.map(heightOf), ends.map((end) => camera.toScreen(end))];
    const [nearest, farthest] = [Math.abs(first), Math.abs(second)].sort((a, b) => a - b);
    // The map itself shows a conductor that is wider than its mark.
    const isWide = radius > WIRE_WIDTH * camera.pixel;
    if (farthest <= (isWide ? radius : thickness)) {
      if (!isWide) clippedLine(inPlane, from, to, camera.size, margin);
      continue;
    }
    const crosses = first * second <= 0;
    const crossing = from.map((start, side) => start + ((to[side] - start) * first) / (first - second));
    if (crosses && !isWide) clippedLine(inPlane, crossing, crossing, camera.size, margin);
    const isEndOn = crosses && Math.hypot(to[0] - from[0], to[1] - from[1]) < 1;
    if ((crosses || nearest <= extent) && !isEndOn) clippedLine(offPlane, from, to, camera.size, margin);
  }

  const marks = points
    .map((point) => ({
      ...point,
      screenPoint: camera.toScreen(point.position),
      height: Math.abs(heightOf(point.position)),
    }))
    .filter(
      ({ screenPoint, height }) =>
        height <= extent && screenPoint.every((x, side) => x > -margin && x < camera.size[side] + margin),
    );
  const size = markScale(marks.map((mark) => mark.screenPoint));
  const [symbols, projected, drawn] = [new Path2D(), new Path2D(), new Set()];
  for (const { screenPoint, height, direction, loop } of marks) {
    const [[x, y], radius, isInPlane] = [screenPoint, RADIUS * size, height <= thickness];
    const [path, cell] = [isInPlane ? symbols : projected, `${Math.round(x / 2)} ${Math.round(y / 2)} ${isInPlane}`];
    // Of the marks that fall within the same two pixels, only the first is drawn.
    if (drawn.size === drawn.add(cell).size) continue;
    const corners = loop ? 4 : size < 0.6 ? 6 : 20;
    for (let corner = 0; corner <= corners; corner++) {
      const [angle, reach] = [(2 * Math.PI * corner) / corners, loop ? 1.25 * radius : radius];
      path[corner ? "lineTo" : "moveTo"](x + reach * Math.cos(angle), y + reach * Math.sin(angle));
    }
    if (!direction || size < 0.6 || Math.abs(direction[camera.normal]) >= 0.5) continue;
    const [right, up] = camera.axes.map((axis) => direction[axis] * radius);
    const along = (/** @type {number} */ radii) => [x + radii * right, y - radii * up];
    for (const side of [1, -1]) line(path, along(side), along(2.8 * side));
  }

  const [white, black, pen] = [["#000", "#fff"], ["#fffb", "#000"], Math.max(1.7 * size, 0.8)];
  stroke(context, offPlane, 0.8 * WIRE_WIDTH, black);
  stroke(context, projected, 0.8 * pen, black);
  stroke(context, inPlane, WIRE_WIDTH, white);
  stroke(context, symbols, pen, white);
}

/**
 * A factor from 0.3 to 1 for the size of the marks. They shrink as they crowd, so that the field shows between them.
 * @param {number[][]} screenPoints
 */
function markScale(screenPoints) {
  if (screenPoints.length <= 2) return 1;
  const [width, height] = [0, 1].map((side) => {
    const places = screenPoints.map((screenPoint) => screenPoint[side]);
    return Math.max(...places) - Math.min(...places);
  });
  const spacing = Math.max(
    Math.sqrt((width * height) / screenPoints.length),
    Math.max(width, height) / (screenPoints.length - 1),
  );
  return clamp(spacing / 24, 0.3, 1);
}

/**
 * @param {Path2D} path
 * @param {number[]} from
 * @param {number[]} to
 */
function line(path, from, to) {
  path.moveTo(from[0], from[1]);
  path.lineTo(to[0], to[1]);
}

/**
 * Adds the part of a line within `margin` of the map, by Liang-Barsky clipping; a line of no length becomes a dot. A
 * canvas has too little precision for ends that lie far outside it.
 * @param {Path2D} path
 * @param {number[]} from
 * @param {number[]} to
 * @param {number[]} size
 * @param {number} margin
 */
function clippedLine(path, from, to, size, margin) {
  let [enters, leaves] = [0, 1];
  for (const side of [0, 1]) {
    const [first, second] = [-margin, size[side] + margin].map((edge) => (edge - from[side]) / (to[side] - from[side]));
    [enters, leaves] = [Math.max(enters, Math.min(first, second)), Math.min(leaves, Math.max(first, second))];
  }
  const at = (/** @type {number} */ part) => from.map((start, side) => start + part * (to[side] - start));
  // The end is nudged, since a line of no length would get no round caps and so be invisible.
  if (enters <= leaves) line(path, at(enters), [at(leaves)[0] + 0.01, at(leaves)[1]]);
}

/**
 * Strokes a path with an outline, so that it shows on any colour.
 * @param {CanvasRenderingContext2D} context
 * @param {Path2D} path
 * @param {number} width
 * @param {string[]} colours The colour of the outline, and that of the line itself.
 */
function stroke(context, path, width, [edge, core]) {
  [context.lineCap, context.lineJoin] = ["round", "round"];
  [context.strokeStyle, context.lineWidth] = [edge, 2.1 * width];
  context.stroke(path);
  [context.strokeStyle, context.lineWidth] = [core, width];
  context.stroke(path);
}
