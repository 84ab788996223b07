// The user's choices, as an observable store. Code that changes one calls `changed`, which notifies every listener.

/** @import { Antenna, ImageSettings, Overview, Tuning, View } from "./server.js" */
import { Camera } from "./camera.js";

/**
 * @typedef {object} ColourSettings The user's settings for colours and contours. Null stands for the default.
 * @property {string | null} scale
 * @property {string | null} colormap
 * @property {string[] | null} range
 * @property {boolean} hasContours
 * @property {string[]} levels The contour levels as typed. If there are none, round values of the range are taken.
 */

/** The server's limits on a view; see view_request.rs. */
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
  /** @type {Map<string, ColourSettings>} */
  #colourSettings = new Map();
  /** @type {(() => void)[]} */
  #listeners = [];

  /** @param {Overview} overview */
  constructor(overview) {
    this.overview = overview;
    this.camera.normal = overview.home.normal;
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
   * Adopts a new revision of the scene. Each of the user's choices stays, unless the edit changed that same setting.
   * @param {Overview} overview
   */
  revise(overview) {
    const before = this.overview;
    this.overview = overview;
    this.revision++;
    const isRetuned = overview.frequency !== before.frequency || overview.frequencies.only;
    const frame = Math.min(this.tuning.frame, overview.frames - 1);
    this.tuning = { frame, frequency: isRetuned ? null : this.tuning.frequency };
    const imageKey = (/** @type {Overview} */ { home }) => JSON.stringify({ ...home.image, slice: null, file: null });
    if (imageKey(overview) !== imageKey(before)) this.#showImage(overview.home.image);
    if (!this.#quantityNamed(this.quantity)) this.quantity = "E_rms";
    if (this.camera.isMoved) return;
    if (overview.home.normal !== before.home.normal) this.camera.normal = overview.home.normal;
    this.fit();
  }

  /** @param {ImageSettings | null} image */
  #showImage(image) {
    if (!image || !this.#quantityNamed(image.quantity)) return;
    [this.quantity, this.part] = [image.quantity, image.part ?? "abs"];
    this.wave = !image.frames ? "off" : matchMedia("(prefers-reduced-motion)").matches ? "paused" : "playing";
    const levels = [image.contours ?? []].flat().map(String);
    const [scale, colormap] = [image.scale?.toLowerCase() ?? null, image.colormap ?? null];
    const range = image.range?.map(String) ?? null;
    Object.assign(this.colourSettings, { scale, colormap, range, levels, hasContours: levels.length > 0 });
  }

  fit() {
    const { bounds, positions } = this.overview.home;
    this.camera.fit(bounds, positions[this.camera.normal]);
  }

  /** @param {number} normal */
  turnTo(normal) {
    this.camera.normal = normal;
    if (!this.camera.isMoved) this.fit();
  }

  /** @param {number} position */
  moveTo(position) {
    this.camera.centre[this.camera.normal] = position;
    this.camera.isMoved = true;
  }

  playOrPause() {
    this.wave = this.wave === "playing" ? "paused" : "playing";
  }

  /** @param {string} name */
  #quantityNamed(name) {
    return this.overview.quantities.find((quantity) => quantity.name === name);
  }

  get isComplex() {
    return this.#quantityNamed(this.quantity)?.complex ?? false;
  }

  /** The quantity and part that the map shows. In a wave, a time average such as E_rms or S is replaced by E or H. */
  get shown() {
    const oscillates = /^[EHA](_(x|y|z|r|theta|phi))?$/.test(this.quantity);
    const name = this.wave === "off" || oscillates ? this.quantity : /^(H|w_m)/.test(this.quantity) ? "H" : "E";
    const { unit, complex } = this.#quantityNamed(name) ?? { unit: "", complex: false };
    const part = !complex ? "abs" : this.wave === "off" ? this.part : "real";
    return { name, part, unit: part === "phase" ? "°" : unit };
  }

  /** The colour settings of what is shown. Each unit has its own, since a range in V/m means nothing in A/m. */
  get colourSettings() {
    const { unit, part } = this.shown;
    const kind = `${unit} ${part === "abs"}`;
    const colourSettings = this.#colourSettings.get(kind) ?? {
      scale: null,
      colormap: null,
      range: null,
      hasContours: false,
      levels: [],
    };
    this.#colourSettings.set(kind, colourSettings);
    return colourSettings;
  }

  /** A key that changes whenever the solution does: with the revision, the frame or the frequency. */
  get solutionKey() {
    return JSON.stringify([this.revision, this.tuning]);
  }

  /**
   * @param {number} [step] The spacing of the points in CSS pixels. The default is one point for each device pixel.
   * @returns {View}
   */
  view(step = 1 / devicePixelRatio) {
    const [{ camera, tuning, colourSettings, shown }, wave] = [this, this.wave !== "off"];
    const [width, height] = camera.size;
    const least = Math.max(
      Math.sqrt((width * height) / MOST_POINTS[wave ? "wave" : "still"]),
      Math.max(width, height) / LONGEST_SIDE,
    );
    const gridAxes = camera.gridAxes(Math.max(step, 1.001 * least));
    const { scale, colormap, range } = colourSettings;
    const contours = colourSettings.hasContours && colourSettings.levels.length > 0 ? colourSettings.levels : null;
    const part = shown.part === "abs" || wave ? null : shown.part;
    const image = { quantity: shown.name, part, scale, range, contours, colormap };
    return { tuning, normal: camera.normal, position: camera.position, gridAxes, image, wave };
  }
}
