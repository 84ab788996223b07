// Values on a rectangle of the plane, and their colours.

/** @import { Camera } from "./camera.js" */
/** @import { Level } from "./contours.js" */
/** @import { Head, View } from "./server.js" */
import { axesOf } from "./camera.js";
import { Contours } from "./contours.js";
import { contextOf } from "./dom.js";
import { measure, multiples, plain, roundStep } from "./numbers.js";

/** The colour of points inside a conductor or on a source. */
const STEEL = [140, 156, 176];
/** log₂ of a float's mantissa from its first 14 bits, which is good to 0.0003 dB. `Math.log2` is ten times as slow. */
const LOGARITHMS = Float32Array.from({ length: 2 ** 14 }, (_, n) => Math.log2(1 + (n + 0.5) / 2 ** 14));

/** What a map shows, and which values get which colours and lines. */
export class Style {
  /**
   * @param {Head} head
   * @param {View} view
   * @param {{ name: string, part: string, unit: string }} signal
   * @param {boolean} hasContours
   */
  constructor(head, view, signal, hasContours) {
    this.head = head;
    this.view = view;
    this.signal = signal;
    const bytes = Uint8Array.from([...head.colours, STEEL].flatMap((colour) => [...colour, 255]));
    this.palette = new Uint32Array(bytes.buffer);
    const [red, green, blue] = head.colours[head.colours.length >> 1];
    this.isLight = 0.21 * red + 0.72 * green + 0.07 * blue > 140;
    this.levels = hasContours && !head.vanishes ? this.#levels().sort((a, b) => a.value - b.value) : [];
    /** Differs whenever the same values would look different. */
    this.key = JSON.stringify([head.range, head.decibels, head.vanishes, view.image.colormap, this.levels]);
  }

  /** Such as |E_z| or Re H_y. */
  get symbol() {
    const { name, part } = this.signal;
    const parts = { real: this.view.wave ? `${name}(t)` : `Re ${name}`, imag: `Im ${name}`, phase: `arg ${name}` };
    if (part === "real" || part === "imag" || part === "phase") {
      return this.head.decibels ? `|${parts[part]}|` : parts[part];
    }
    return /_(rms|peak|e|m)$|^Z/.test(name) ? name : `|${name}${this.view.wave ? "(t)" : ""}|`;
  }

  /**
   * Round values along the colour bar, in its own terms.
   * @param {number} count About how many.
   */
  ticks(count) {
    const [low, high] = this.head.range;
    const step = (high - low) / count;
    return multiples(low, high, this.signal.unit === "°" && step > 20 ? 45 * Math.ceil(step / 45) : roundStep(step));
  }

  /** @returns {Level[]} */
  #levels() {
    const { decibels, range, contours } = this.head;
    const inUnits = (/** @type {number} */ value) => measure(value, this.signal.unit, 6);
    const given = this.view.image.contours?.map((asked, n) => {
      const label = /db\s*$/i.test(String(asked)) ? String(asked) : inUnits(contours[n]);
      return { value: contours[n], label, asked };
    });
    const usual = (/** @type {number} */ tick) =>
      decibels
        ? { value: 10 ** (tick / decibels), label: `${plain(tick)} dB`, asked: `${tick} dB` }
        : { value: tick, label: inUnits(tick), asked: tick };
    const isInside = (/** @type {number} */ tick) => range[0] < tick && tick < range[1];
    return given ?? this.ticks(10).filter(isInside).map(usual);
  }
}

export class Sheet {
  #layers;
  #canvas = document.createElement("canvas");
  #image;
  /** What is shown: the one layer of a still, or a wave at one instant. */
  #values;
  #painted = "";
  /** @type {Contours | null} */
  contours = null;

  /**
   * @param {string} field Sheets for which this is the same are parts of one map.
   * @param {View} view
   * @param {Float32Array[]} layers
   */
  constructor(field, view, layers) {
    this.field = field;
    this.view = view;
    this.#layers = layers;
    [this.#canvas.width, this.#canvas.height] = view.sides.map((side) => side.points);
    this.#image = new ImageData(this.#canvas.width, this.#canvas.height);
    this.#values = view.wave ? new Float32Array(layers[0].length) : layers[0];
    /** From one point to the next, in m. */
    this.steps = view.sides.map(({ from, to, points }) => (to - from) / (points - 1));
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Camera} camera
   * @param {Style} style
   * @param {number} phase ωt in degrees.
   * @param {boolean} hasGround
   * @returns {boolean} Whether it was drawn.
   */
  draw(context, camera, style, phase, hasGround) {
    const [[right, up], [columns, rows], corner] = [axesOf(this.view.across), this.view.sides, [0, 0, 0]];
    [corner[right], corner[up]] = [columns.from - this.steps[0] / 2, rows.to + this.steps[1] / 2];
    const [[left, top], cell] = [camera.toScreen(corner), this.steps.map((step) => step / camera.pixel)];
    // A canvas cannot place what is enlarged without bound.
    if (this.view.across !== camera.across || cell[0] > 1e3) return false;

    const key = `${style.key} ${this.view.wave && phase} ${hasGround}`;
    if (this.#painted !== key) {
      if (this.view.wave) atInstant(this.#layers, (phase * Math.PI) / 180, this.#values);
      colour(this.#values, style, new Uint32Array(this.#image.data.buffer));
      contextOf(this.#canvas).putImageData(this.#image, 0, 0);
      const surface = hasGround && up === 2 ? Math.floor(rows.to / this.steps[1]) : -1;
      const size = [columns.points, rows.points];
      this.contours = style.levels.length > 0 ? new Contours(this.#values, size, surface, style) : null;
      this.#painted = key;
    }
    // The ends of the axes are rounded, which must not blur a sharp map.
    const snap = (/** @type {number} */ value, /** @type {number} */ side) =>
      Math.abs(value - side) < 0.01 ? side : value;
    const size = [columns.points * cell[0], rows.points * cell[1]].map((side, n) => snap(side, camera.size[n]));
    context.drawImage(this.#canvas, snap(left, 0), snap(top, 0), size[0], size[1]);
    this.contours?.draw(context, new DOMMatrix([cell[0], 0, 0, cell[1], left + cell[0] / 2, top + cell[1] / 2]));
    return true;
  }
}

/**
 * Two layers are a phasor. Three are a vector's, whose length is that of (a cos ωt − b sin ωt, c sin ωt).
 * @param {Float32Array[]} layers
 * @param {number} radians
 * @param {Float32Array} values
 */
function atInstant([a, b, c], radians, values) {
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
  for (let n = 0; n < values.length; n++) {
    const along = a[n] * cos - b[n] * sin;
    values[n] = c ? Math.sqrt(along * along + c[n] * sin * c[n] * sin) : along;
  }
}

/**
 * @param {Float32Array} values
 * @param {Style} style
 * @param {Uint32Array} pixels
 */
function colour(values, { head, palette, signal }, pixels) {
  const [bits, top] = [new Int32Array(values.buffer, values.byteOffset, values.length), head.colours.length - 1];
  // The phase of rounding noise means nothing.
  const [low, high] = head.vanishes && signal.part === "phase" ? [-1e9, 1e9] : head.range;
  const perUnit = head.decibels ? head.decibels * Math.log10(2) : 1;
  const [start, gain, isLinear] = [low / perUnit, ((top + 1) * perUnit) / (high - low), !head.decibels];
  for (let n = 0; n < values.length; n++) {
    const value = values[n];
    const scaled = isLinear ? value : ((bits[n] >> 23) & 255) - 127 + LOGARITHMS[(bits[n] >> 9) & 0x3fff];
    const level = (scaled - start) * gain;
    pixels[n] = palette[value !== value ? top + 1 : level <= 0 ? 0 : level >= top ? top : level | 0];
  }
}
