// Contour lines by marching squares, and the placing of their labels.

/**
 * @typedef {{ value: number, label: string, asWritten: string | number }} ContourLevel
 *   `asWritten` is the level as a scene's `contours` would give it.
 * @typedef {{ x: number, y: number, angle: number, label: string, cost: number }} LabelCandidate
 *   A possible position for a label, in columns and rows. A lower cost is better.
 */

/** The most line pieces. More would only hide the map, and take seconds to draw. */
const MOST_PIECES = 150_000;
/** The least distances in CSS pixels: between any two labels, between two labels of one level, and from the edge. */
const [LABEL_GAP, SAME_LEVEL_GAP, MARGIN] = [56, 420, 36];
/** A level whose lines are shorter than this, in CSS pixels, gets no label, which would hide them. */
const SHORTEST = 200;

export class Contours {
  /** All the lines, with columns and rows as coordinates. */
  #path = new Path2D();
  /** @type {LabelCandidate[]} Sorted with the best first: where the lines lie far apart and run horizontally. */
  #candidates = [];
  /** @type {Map<string, number>} How many cells each level crosses, by its label. */
  #lengths = new Map();
  #colours;
  #toScreen = new DOMMatrix();
  /** Whether there were too many pieces, in which case no line is drawn. */
  areTooDense = false;

  /**
   * @param {Float32Array} values
   * @param {number[]} size
   * @param {number} surface The row under which a ground begins. The field jumps there, which is no contour.
   * @param {{ levels: ContourLevel[], shown: { part: string }, isLight: boolean }} scale The map's colour scale.
   */
  constructor(values, [columns, rows], surface, { levels, shown, isLight }) {
    this.#colours = isLight ? ["#000", "#fff"] : ["#fff", "#000"];
    const bands = bandsOf(values, Float64Array.from([-Infinity, ...levels.map((level) => level.value), Infinity]));
    // A cell in which a phase wraps around at ±180° is skipped. The same test skips a cell with a NaN.
    const largestJump = shown.part === "phase" ? 180 : Infinity;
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
        [this.#path, this.#candidates, this.areTooDense] = [new Path2D(), [], true];
        return;
      }
    }
    this.#candidates.sort((a, b) => a.cost - b.cost);
  }

  /**
   * Adds the pieces of a level within one cell.
   * @param {number} column
   * @param {number} row
   * @param {number[]} corners Clockwise from the top left.
   * @param {ContourLevel} level
   * @param {number} number Counts the calls. Every seventh piece becomes a candidate for a label.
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
    this.#candidates.push({ x, y, angle, label, cost: steepness * (1 + 2 * angle * angle) });
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {DOMMatrix} toScreen
   */
  draw(context, toScreen) {
    const [ink, edge] = this.#colours;
    [context.lineCap, context.lineJoin, context.lineWidth] = ["butt", "round", 1];
    // A shadow keeps the lines in sight where the map has their colour. An outline would take far longer to draw.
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
    const [[ink, edge], toScreen, { clientWidth, clientHeight }] = [this.#colours, this.#toScreen, context.canvas];
    /** @type {LabelCandidate[]} */
    const written = [];
    [context.strokeStyle, context.fillStyle, context.lineWidth] = [`${edge}b`, ink, 4];
    for (const place of this.#candidates) {
      const [x, y] = [toScreen.a * place.x + toScreen.e, toScreen.d * place.y + toScreen.f];
      if (Math.min(x, y, clientWidth - x, clientHeight - y) < MARGIN) continue;
      if ((this.#lengths.get(place.label) ?? 0) * toScreen.a < SHORTEST) continue;
      const isNear = (/** @type {LabelCandidate} */ other) =>
        Math.hypot(other.x - x, other.y - y) < (other.label === place.label ? SAME_LEVEL_GAP : LABEL_GAP);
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
 * For each value, the index of the interval of the ascending `bounds` that it lies in. The search starts from the last
 * value's interval, since neighbours mostly share one.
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
