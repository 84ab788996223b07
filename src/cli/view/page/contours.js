// Lines of equal value, by marching squares.

/** @import { Style } from "./sheet.js" */
/** @typedef {{ value: number, label: string, asked: string | number }} Level `asked` is how a scene gives it. */
/** @typedef {{ x: number, y: number, angle: number, label: string, cost: number }} Place For a label. */

/** More would only hide the map, and take seconds to draw. */
const MOST_PIECES = 150_000;
/** In CSS pixels: the least distance between any two labels, between two of one level, and from the edge. */
const [APART, REPEAT, MARGIN] = [56, 420, 36];
/** A label would hide a line of fewer pixels. */
const SHORTEST = 200;

export class Contours {
  /** In columns and rows. */
  #path = new Path2D();
  /** @type {Place[]} The best first: where the lines lie far apart, and run level. */
  #places = [];
  /** @type {Map<string, number>} How many cells each level crosses, by its label. */
  #lengths = new Map();
  #inks;
  #toScreen = new DOMMatrix();
  /** If so, there are none. */
  areTooDense = false;

  /**
   * @param {Float32Array} values
   * @param {number[]} size
   * @param {number} surface The row under which a ground begins. The field jumps there, which is no contour.
   * @param {Style} style
   */
  constructor(values, [columns, rows], surface, { levels, signal, isLight }) {
    this.#inks = isLight ? ["#000", "#fff"] : ["#fff", "#000"];
    const bands = bandsOf(values, Float64Array.from([-Infinity, ...levels.map((level) => level.value), Infinity]));
    // A phase jumps at its seam, and NaN fails this too.
    const largestJump = signal.part === "phase" ? 180 : Infinity;
    let pieces = 0;
    for (let row = 0; row < rows - 1; row++) {
      if (row === surface) continue;
      for (let column = 0, n = row * columns; column < columns - 1; column++, n++) {
        const band = bands[n];
        if (band === bands[n + 1] && band === bands[n + columns] && band === bands[n + columns + 1]) continue;
        const corners = [values[n], values[n + 1], values[n + columns + 1], values[n + columns]];
        const [least, most] = [Math.min(...corners), Math.max(...corners)];
        if (!(most - least <= largestJump)) continue;
        for (const level of levels) {
          if (least <= level.value && level.value < most) this.#cross(column, row, corners, level, pieces++);
        }
      }
      if (pieces > MOST_PIECES) {
        [this.#path, this.#places, this.areTooDense] = [new Path2D(), [], true];
        return;
      }
    }
    this.#places.sort((a, b) => a.cost - b.cost);
  }

  /**
   * Adds the pieces of a level within one cell.
   * @param {number} column
   * @param {number} row
   * @param {number[]} corners Clockwise from the top left.
   * @param {Level} level
   * @param {number} number
   */
  #cross(column, row, corners, { value, label }, number) {
    const ends = [];
    for (let side = 0; side < 4; side++) {
      const [from, to] = [corners[side], corners[(side + 1) % 4]];
      if (from > value === to > value) continue;
      const part = (value - from) / (to - from);
      ends.push([column + [part, 1, 1 - part, 0][side], row + [0, part, 1, 1 - part][side]]);
    }
    // At a saddle, the mean says which corners are joined.
    const mean = (corners[0] + corners[1] + corners[2] + corners[3]) / 4;
    if (ends.length === 4 && mean > value !== corners[0] > value) ends.push(...ends.splice(0, 1));
    for (let end = 0; end < ends.length; end += 2) {
      this.#path.moveTo(ends[end][0], ends[end][1]);
      this.#path.lineTo(ends[end + 1][0], ends[end + 1][1]);
    }
    if (number % 7 > 0) return;
    this.#lengths.set(label, (this.#lengths.get(label) ?? 0) + 7);
    const [[x, y], other] = ends;
    const angle = Math.atan((other[1] - y) / (other[0] - x)) || 0;
    const steepness = (Math.max(...corners) - Math.min(...corners)) / Math.abs(value || 1);
    this.#places.push({ x, y, angle, label, cost: steepness * (1 + 2 * angle * angle) });
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {DOMMatrix} toScreen
   */
  draw(context, toScreen) {
    const [ink, edge] = this.#inks;
    [context.lineCap, context.lineJoin, context.lineWidth] = ["butt", "round", 1];
    // A shadow keeps the lines in sight where the map has their colour. A wide edge takes far longer to draw.
    for (const shift of [1, 0]) {
      const path = new Path2D();
      path.addPath(this.#path, new DOMMatrix().translate(0.7 * shift, 0.7 * shift).multiply(toScreen));
      context.strokeStyle = shift ? `${edge}6` : ink;
      context.stroke(path);
    }
    this.#toScreen = toScreen;
  }

  /**
   * Labels the lines where they were last drawn.
   * @param {CanvasRenderingContext2D} context
   */
  label(context) {
    const [[ink, edge], toScreen, { clientWidth, clientHeight }] = [this.#inks, this.#toScreen, context.canvas];
    /** @type {Place[]} */
    const written = [];
    [context.strokeStyle, context.fillStyle, context.lineWidth] = [`${edge}b`, ink, 4];
    for (const place of this.#places) {
      const [x, y] = [toScreen.a * place.x + toScreen.e, toScreen.d * place.y + toScreen.f];
      if (Math.min(x, y, clientWidth - x, clientHeight - y) < MARGIN) continue;
      if ((this.#lengths.get(place.label) ?? 0) * toScreen.a < SHORTEST) continue;
      const isNear = (/** @type {Place} */ other) =>
        Math.hypot(other.x - x, other.y - y) < (other.label === place.label ? REPEAT : APART);
      if (written.some(isNear)) continue;
      written.push({ ...place, x, y });
      context.save();
      context.translate(x, y);
      context.rotate(place.angle);
      context.strokeText(place.label, 0, 0);
      context.fillText(place.label, 0, 0);
      context.restore();
    }
  }
}

/**
 * Between which two of the rising `bounds` each value lies. Neighbours mostly lie between the same.
 * @param {Float32Array} values
 * @param {Float64Array} bounds
 */
function bandsOf(values, bounds) {
  const bands = new Uint8Array(values.length);
  for (let n = 0, band = 0; n < values.length; n++) {
    while (values[n] > bounds[band + 1]) band++;
    while (band > 0 && values[n] <= bounds[band]) band--;
    bands[n] = band;
  }
  return bands;
}
