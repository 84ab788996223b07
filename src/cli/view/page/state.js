// What the user has chosen. Whoever changes it calls `changed`, and every part of the page follows.

/** @import { Antenna, Image, Overview, Tuning, View } from "./server.js" */
import { Camera } from "./camera.js";

/**
 * @typedef {object} Look How one kind of number is coloured. Null is the default.
 * @property {string | null} scale
 * @property {string | null} colormap
 * @property {string[] | null} range
 * @property {boolean} hasContours
 * @property {string[]} levels If there are none, they follow the range.
 */

/** The server's limits. */
const LONGEST_SIDE = 8192;
const MOST_POINTS = { still: 2 ** 24, wave: 2 ** 23 };
/** The accuracy contract ends at kr = 10⁶. */
const FARTHEST_WAVELENGTHS = 1e6 / (2 * Math.PI);

export class State {
  revision = 0;
  overview;
  /** @type {Tuning} */
  tuning = { frame: 0, frequency: null };
  /** @type {Antenna | null} */
  antenna = null;
  port = 0;
  camera = new Camera();
  quantity = "E_rms";
  part = "abs";
  /** @type {"off" | "playing" | "paused"} */
  wave = "off";
  /** ωt in degrees. */
  phase = 0;
  /** @type {Map<string, Look>} */
  #looks = new Map();
  /** @type {(() => void)[]} */
  #listeners = [];

  /** @param {Overview} overview */
  constructor(overview) {
    this.overview = overview;
    this.camera.across = overview.home.across;
    this.#showImage(overview.home.image);
  }

  /** @param {() => void} listener */
  listen(listener) {
    this.#listeners.push(listener);
  }

  /**
   * Calls `listener` only when the value of `what` differs from the time before.
   * @param {() => unknown} what
   * @param {() => void} listener
   */
  watch(what, listener) {
    let before = "";
    this.listen(() => {
      const now = JSON.stringify(what());
      if (now !== before) listener();
      before = now;
    });
  }

  changed() {
    if (this.antenna) this.camera.reach = FARTHEST_WAVELENGTHS * this.antenna.wavelength;
    for (const listener of this.#listeners) listener();
  }

  /**
   * Takes up a scene that was saved again. The user's choices stay, unless the edit was to the same thing.
   * @param {Overview} overview
   */
  revise(overview) {
    const before = this.overview;
    this.overview = overview;
    this.revision++;
    const isRetuned = overview.frequency !== before.frequency || overview.frequencies.only;
    const frame = Math.min(this.tuning.frame, overview.frames - 1);
    this.tuning = { frame, frequency: isRetuned ? null : this.tuning.frequency };
    const look = (/** @type {Overview} */ { home }) => JSON.stringify({ ...home.image, slice: null, file: null });
    if (look(overview) !== look(before)) this.#showImage(overview.home.image);
    if (!this.#about(this.quantity)) this.quantity = "E_rms";
    if (this.camera.isMoved) return;
    if (overview.home.across !== before.home.across) this.camera.across = overview.home.across;
    this.fit();
  }

  /** @param {Image | null} image */
  #showImage(image) {
    if (!image || !this.#about(image.quantity)) return;
    [this.quantity, this.part] = [image.quantity, image.part ?? "abs"];
    this.wave = !image.frames ? "off" : matchMedia("(prefers-reduced-motion)").matches ? "paused" : "playing";
    const levels = [image.contours ?? []].flat().map(String);
    const [scale, colormap] = [image.scale?.toLowerCase() ?? null, image.colormap ?? null];
    const range = image.range?.map(String) ?? null;
    Object.assign(this.look, { scale, colormap, range, levels, hasContours: levels.length > 0 });
  }

  fit() {
    const { bounds, positions } = this.overview.home;
    this.camera.fit(bounds, positions[this.camera.across]);
  }

  /** @param {number} across */
  turnTo(across) {
    this.camera.across = across;
    if (!this.camera.isMoved) this.fit();
  }

  /** @param {number} position */
  moveTo(position) {
    this.camera.centre[this.camera.across] = position;
    this.camera.isMoved = true;
  }

  playOrPause() {
    this.wave = this.wave === "playing" ? "paused" : "playing";
  }

  /** @param {string} name */
  #about(name) {
    return this.overview.quantities.find((quantity) => quantity.name === name);
  }

  get isComplex() {
    return this.#about(this.quantity)?.complex ?? false;
  }

  /** What the map shows. A quantity that does not swing is played as the field that it is made from. */
  get signal() {
    const swings = /^[EHA](_(x|y|z|r|theta|phi))?$/.test(this.quantity);
    const name = this.wave === "off" || swings ? this.quantity : /^(H|w_m)/.test(this.quantity) ? "H" : "E";
    const { unit, complex } = this.#about(name) ?? { unit: "", complex: false };
    const part = !complex ? "abs" : this.wave === "off" ? this.part : "real";
    return { name, part, unit: part === "phase" ? "°" : unit };
  }

  /** Each kind of number keeps a look of its own, since a range in V/m means nothing to another. */
  get look() {
    const { unit, part } = this.signal;
    const kind = `${unit} ${part === "abs"}`;
    const look = this.#looks.get(kind) ?? { scale: null, colormap: null, range: null, hasContours: false, levels: [] };
    this.#looks.set(kind, look);
    return look;
  }

  /** Differs whenever the currents do. */
  get currents() {
    return JSON.stringify([this.revision, this.tuning]);
  }

  /**
   * @param {number} [step] CSS pixels from one point to the next. By default, each of the screen's own has a point.
   * @returns {View}
   */
  view(step = 1 / devicePixelRatio) {
    const [{ camera, tuning, look, signal }, wave] = [this, this.wave !== "off"];
    const [width, height] = camera.size;
    const least = Math.max(
      Math.sqrt((width * height) / MOST_POINTS[wave ? "wave" : "still"]),
      Math.max(width, height) / LONGEST_SIDE,
    );
    const sides = camera.sides(Math.max(step, 1.001 * least));
    const { scale, colormap, range } = look;
    const contours = look.hasContours && look.levels.length > 0 ? look.levels : null;
    const part = signal.part === "abs" || wave ? null : signal.part;
    const image = { quantity: signal.name, part, scale, range, contours, colormap };
    return { tuning, across: camera.across, position: camera.position, sides, image, wave };
  }
}
