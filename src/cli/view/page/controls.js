// The controls beside the map. Each changes the state, and shows what the state then is.

/** @import { Band } from "./band.js" */
/** @import { Maps } from "./maps.js" */
/** @import { State } from "./state.js" */
import { AXES } from "./camera.js";
import { find, write } from "./dom.js";
import { report } from "./notices.js";
import { measure, plain, prefixed, roundStep } from "./numbers.js";
import { ask } from "./server.js";

/** @type {[string, RegExp][]} */
const GROUPS = [
  ["Electric field", /^E/],
  ["Magnetic field", /^H/],
  ["Power density", /^S/],
  ["Vector potential", /^A/],
  ["Impedance and energy", /^[Zw]/],
];

const input = (/** @type {string} */ id) => find(id, HTMLInputElement);
const select = (/** @type {string} */ id) => find(id, HTMLSelectElement);

/**
 * @param {State} state
 * @param {Maps} maps
 * @param {Band} band
 */
export function startControls(state, maps, band) {
  const { camera } = state;
  /** @type {Set<string>} The fields with text that the user has not yet entered, or that was refused. */
  const edited = new Set();

  /**
   * @param {string} id
   * @param {"click" | "input" | "change"} event
   * @param {(control: HTMLInputElement) => unknown} handle
   */
  function on(id, event, handle) {
    find(id, HTMLElement).addEventListener(event, async ({ target }) => {
      try {
        const pending = handle(/** @type {HTMLInputElement} */ (target));
        if (pending instanceof Promise) await pending;
        accept(id);
      } catch (error) {
        report(id, error);
      }
      state.changed();
    });
  }

  /** @param {string} id */
  function accept(id) {
    edited.delete(id);
    report(id, null);
  }

  /**
   * What the user has typed stays, until the value is changed in another way.
   * @param {string} id
   * @param {string} text
   */
  function fill(id, text) {
    const field = input(id);
    if (field.dataset.value !== text && field !== document.activeElement) accept(id);
    field.dataset.value = text;
    if (!edited.has(id) && field.value !== text) field.value = text;
  }

  for (const id of ["position", "frequency", "low", "high", "levels"]) {
    input(id).addEventListener("input", () => edited.add(id));
  }
  on("zoom-in", "click", () => camera.zoom(2));
  on("zoom-out", "click", () => camera.zoom(1 / 2));
  on("fit", "click", () => state.fit());
  startPlane();
  startLook();
  startWave();
  startTuning();

  function startPlane() {
    on("plane", "change", ({ value }) => state.turnTo(Number(value)));
    on("position-slider", "input", (slider) => state.moveTo(slider.valueAsNumber));
    on("position", "change", async ({ value }) => {
      state.moveTo(await ask("number", { text: value, unit: "m", wavelength: state.antenna?.wavelength }));
    });
    state.listen(() => {
      for (const radio of find("plane", HTMLElement).querySelectorAll("input")) {
        radio.checked = radio.value === String(camera.across);
      }
      const [low, high] = state.overview.home.bounds[camera.across];
      const [step, text] = [roundStep((high - low) / 200), camera.inWords(camera.position)];
      const [min, max] = [Math.floor(low / step), Math.ceil(high / step)].map((n) => (n * step).toPrecision(15));
      Object.assign(input("position-slider"), { min, max, step: step.toPrecision(1), ariaValueText: text });
      input("position-slider").valueAsNumber = camera.position;
      write("position-label", `at ${AXES[camera.across]}`);
      fill("position", text);
    });
  }

  function startLook() {
    const fixRange = () => (state.look.range = [input("low").value, input("high").value]);
    on("quantity", "change", ({ value }) => (state.quantity = value));
    on("part", "change", ({ value }) => (state.part = value));
    on("scale", "change", ({ value }) => Object.assign(state.look, { scale: value, range: null }));
    on("colormap", "change", ({ value }) => (state.look.colormap = value || null));
    on("fixed", "change", ({ checked }) => (checked ? fixRange() : (state.look.range = null)));
    on("low", "change", fixRange);
    on("high", "change", fixRange);
    on("contours", "change", ({ checked }) => (state.look.hasContours = checked));
    on("levels", "change", ({ value }) => {
      // "1,5" stays whole and is refused, since it may be one number with a decimal comma.
      const levels = value.split(/;|,(?!\d)|(?<!\d),/).map((level) => level.trim());
      Object.assign(state.look, { levels: levels.filter(Boolean), hasContours: true });
    });
    state.watch(
      () => state.overview.quantities,
      () => select("quantity").replaceChildren(...GROUPS.flatMap(([label, start]) => group(label, start))),
    );
    state.listen(() => {
      const { look, signal } = state;
      [select("quantity").value, select("part").value] = [state.quantity, signal.part];
      select("part").disabled = !state.isComplex || state.wave !== "off";
      const scale = look.scale ?? (signal.part === "abs" ? "db" : "linear");
      Object.assign(select("scale"), { value: scale, disabled: signal.part === "phase" });
      if (look.colormap && ![...select("colormap").options].some((option) => option.value === look.colormap)) {
        select("colormap").add(new Option(look.colormap));
      }
      select("colormap").value = look.colormap ?? "";
      [input("fixed").checked, input("contours").checked] = [look.range !== null, look.hasContours];
      ["low", "high"].forEach((id, end) => {
        fill(id, look.range?.[end] ?? usualEnd(end));
        input(id).classList.toggle("implied", !look.range);
      });
      fill("levels", look.levels.join(", "));
      const example = signal.part === "phase" ? "0, 90" : `1 ${prefixed(1, signal.unit)[0]}, 20 dB`;
      input("levels").placeholder = `round ones, or ${example}`;
    });
  }

  /**
   * @param {string} label
   * @param {RegExp} start
   */
  function group(label, start) {
    const members = state.overview.quantities.filter(({ name }) => start.test(name));
    const element = Object.assign(document.createElement("optgroup"), { label });
    element.append(
      ...members.sort((a, b) => Number(a.complex) - Number(b.complex)).map(({ name }) => new Option(name)),
    );
    return members.length > 0 ? [element] : [];
  }

  /** @param {number} end */
  function usualEnd(end) {
    if (!maps.style) return "";
    const { head, signal } = maps.style;
    const text = head.decibels ? `${plain(head.range[end])} dB` : measure(head.range[end], signal.unit);
    // Scenes know fewer prefixes than we show.
    return /^\S+ [qryzafTPEZYRQ]\S/.test(text) ? String(head.range[end]) : text;
  }

  function startWave() {
    on("play", "click", () => state.playOrPause());
    on("stop", "click", () => (state.wave = "off"));
    on("phase", "input", (slider) => ([state.wave, state.phase] = ["paused", slider.valueAsNumber]));
    state.listen(() => {
      write("play", state.wave === "playing" ? "Pause" : "Play");
      // A disabled button would drop the keyboard's focus.
      find("stop", HTMLElement).ariaDisabled = String(state.wave === "off");
    });
  }

  function startTuning() {
    on("frequency-slider", "input", (slider) => band.tuneTo(slider.valueAsNumber));
    on("frequency", "change", async ({ value }) => {
      // A bare number is in the unit that the field showed: nobody means 146 Hz.
      const text = /^[\d.\s]+$/.test(value) ? `${value} ${prefixed(band.frequency, "Hz")[0]}` : value;
      const frequency = value.trim() ? await ask("number", { text, unit: "Hz" }) : null;
      if (frequency !== null && !(frequency > 0)) throw new Error(`A frequency must be above 0, not ${value}.`);
      state.tuning = { ...state.tuning, frequency };
    });
    on("frame", "input", (slider) => (state.tuning = { frame: slider.valueAsNumber, frequency: null }));
    on("port", "change", ({ value }) => (state.port = Number(value)));
    state.listen(() => {
      const [text, { frames }] = [measure(band.frequency, "Hz", 7), state.overview];
      Object.assign(input("frequency-slider"), { max: band.stops.length - 1, value: band.stop, ariaValueText: text });
      input("frequency-slider").disabled = band.stops.length === 1;
      fill("frequency", text);
      find("frame-row", HTMLElement).hidden = frames === 1;
      Object.assign(input("frame"), { max: frames - 1, value: state.tuning.frame });
      write("frame-number", `${state.tuning.frame} of 0–${frames - 1}`);
    });
  }
}
