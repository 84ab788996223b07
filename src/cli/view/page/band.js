// The frequency band: the stops of the frequency slider, and the chart of the SWR across them.

/** @import { Maps } from "./maps.js" */
/** @import { State } from "./state.js" */
/** @import { Attempt } from "./task.js" */
import { find, svgElement, write } from "./dom.js";
import { messageOf } from "./notices.js";
import { clamp, multiples, roundStep, withUnit } from "./numbers.js";
import { ask } from "./server.js";
import { RestartableTask } from "./task.js";

/** The approximate number of stops on the slider. */
const STOPS = 200;
/** The time in ms that one request for a batch of frequencies should take. */
const BATCH_TIME = 50;
/** The time in ms, over all requests, after which the curve is refined no further. */
const TIME_BUDGET = 5000;
const MOST_IN_BATCH = 64;
/** The chart's frame, in the units of its view box. */
const [LEFT, TOP, RIGHT, BOTTOM] = [28, 6, 298, 88];

export class FrequencyBand {
  /** @type {number[]} */
  stops = [];
  /** @type {Map<number, number>} The SWR at the stops that have been solved, by their indices. */
  #ratios = new Map();
  #spent = 0;
  #state;

  /**
   * @param {State} state
   * @param {Maps} maps
   */
  constructor(state, maps) {
    this.#state = state;
    const isIdle = () => maps.stage === "sharp" && state.antenna?.ports[state.port] !== undefined;
    const task = new RestartableTask(
      async (attempt) => (isIdle() ? this.#refine(attempt) : undefined),
      (error) => write("band-note", error ? messageOf(error) : ""),
    );
    state.watch(
      () => [state.revision, this.frequency, state.antenna?.ports.length],
      () => (this.stops = this.#stopsAround(this.frequency)),
    );
    const curve = () => [state.revision, state.tuning.frame, state.port, this.stops];
    state.watch(curve, () => ([this.#ratios, this.#spent] = [new Map(), 0]));
    state.watch(
      () => [curve(), isIdle()],
      () => task.request(),
    );
    state.watch(
      () => [curve(), this.frequency],
      () => this.#draw(),
    );
  }

  get frequency() {
    const { tuning, antenna, overview } = this.#state;
    return tuning.frequency ?? (tuning.frame > 0 && antenna ? antenna.frequency : overview.frequency);
  }

  /** The index of the stop that is nearest to the tuned frequency. */
  get stop() {
    const distances = this.stops.map((stop) => Math.abs(stop - this.frequency));
    return distances.reduce((best, distance, n) => (distance < distances[best] ? n : best), 0);
  }

  /** @param {number} stop */
  tuneTo(stop) {
    this.#state.tuning = { ...this.#state.tuning, frequency: this.stops[clamp(stop, 0, this.stops.length - 1)] };
  }

  /**
   * The stops of a band that contains `frequency`. That is the scene's own band, or else one around the scene's
   * frequency. If the user has typed a frequency outside it, the band lies around that frequency.
   * @param {number} frequency
   */
  #stopsAround(frequency) {
    const { frequencies, frequency: own } = this.#state.overview;
    if (frequencies.only) return frequencies.only;
    const [below, above] = this.#state.antenna?.ports.length ? [0.9, 1.1] : [0.5, 1.5];
    const around = (/** @type {number} */ middle) => [below * middle, above * middle];
    const contains = (/** @type {number[]} */ band) => band[0] <= frequency && frequency <= band[band.length - 1];
    const usual = frequencies.ends && frequencies.ends[0] < frequencies.ends[1] ? frequencies.ends : around(own);
    if (!contains(usual) && contains(this.stops)) return this.stops;
    const [low, high] = contains(usual) ? usual : around(frequency);
    const geometric = (/** @type {number} */ n) => Number((low * (high / low) ** (n / STOPS)).toPrecision(3));
    const inner =
      high > 10 * low
        ? Array.from({ length: STOPS }, (_, n) => geometric(n))
        : multiples(low, high, roundStep((high - low) / STOPS));
    const stops = [low, high, own, ...inner].map((stop) => Number(stop.toPrecision(12)));
    const isInside = (/** @type {number} */ stop) => stop >= stops[0] && stop <= stops[1];
    return [...new Set(stops.filter(isInside))].sort((a, b) => a - b);
  }

  /**
   * Solves at every 32nd stop, then at every 16th, and so on. The map has priority, so this can be aborted at any time.
   * @param {Attempt} attempt
   */
  async #refine({ signal, allowAbort }) {
    allowAbort();
    const [{ stops }, ratios, { tuning, port, overview }] = [this, this.#ratios, this.#state];
    for (let stride = 32, count = 1; stride >= 1; stride /= 2) {
      const wanted = [...stops.keys()].filter((n) => (n % stride === 0 || n === stops.length - 1) && !ratios.has(n));
      if (stride < 16 && this.#spent > TIME_BUDGET) return;
      while (wanted.length > 0) {
        const [batch, began] = [wanted.splice(0, count), performance.now()];
        const request = {
          frame: tuning.frame,
          frequencies: batch.map((n) => stops[n]),
          port,
          reference: overview.reference,
        };
        (await ask("band", request, signal)).forEach((ratio, n) => ratios.set(batch[n], ratio ?? Infinity));
        const taken = performance.now() - began;
        this.#spent += taken;
        count = clamp(Math.floor((batch.length * BATCH_TIME) / taken), 1, MOST_IN_BATCH);
        this.#draw();
      }
    }
  }

  #draw() {
    const [{ stops }, known] = [this, [...this.#ratios].sort(([a], [b]) => a - b)];
    const [first, last, ratios] = [stops[0], stops[stops.length - 1], known.map(([, ratio]) => ratio)];
    find("band", SVGElement).toggleAttribute("hidden", first === last);
    if (first === last) return;
    const lowest = ratios.reduce((a, b) => Math.min(a, b), 1e9);
    const highest = ratios.reduce((a, b) => Math.max(a, b), 2);
    const shown = Math.min(highest, Math.max(3 * lowest, 6));
    const step = roundStep(shown / 6);
    const top = step * Math.ceil(shown / step);
    const scale = last > 10 * first ? Math.log : Number;
    const x = (/** @type {number} */ frequency) =>
      LEFT + (RIGHT - LEFT) * ((scale(frequency) - scale(first)) / (scale(last) - scale(first)));
    const y = (/** @type {number} */ ratio) => BOTTOM - ((BOTTOM - TOP) * (Math.min(ratio, 100 * top) - 1)) / (top - 1);

    const vertices = known.map(([n, ratio]) => `${x(stops[n])} ${y(ratio)}`);
    const frame = { x: LEFT, y: TOP, width: RIGHT - LEFT, height: BOTTOM - TOP };
    // An inner SVG clips the curve.
    const plot = svgElement("svg", { ...frame, viewBox: Object.values(frame).join(" ") });
    if (vertices.length > 0) plot.append(svgElement("path", { class: "curve", d: `M${vertices.join("L")}` }));
    // While few frequencies are solved, the line between them is only a guide, so each gets a dot.
    if (vertices.length > 0 && vertices.length < 40) {
      plot.append(svgElement("path", { class: "curve dots", d: `M${vertices.join("h0M")}h0` }));
    }
    find("band", SVGElement).replaceChildren(
      ...[1, ...multiples(1 + step / 2, top, step)].flatMap((ratio) => [
        svgElement("path", { d: `M${LEFT} ${y(ratio)}H${RIGHT}` }),
        svgElement("text", { x: LEFT / 2, y: y(ratio) }, withUnit(ratio, "")),
      ]),
      svgElement("text", { x: LEFT + 24, y: BOTTOM + 10 }, withUnit(first, "Hz", 5)),
      svgElement("text", { x: RIGHT - 28, y: BOTTOM + 10 }, withUnit(last, "Hz", 5)),
      svgElement("path", { class: "marker", d: `M${x(this.frequency)} ${TOP}V${BOTTOM}` }),
      plot,
    );
  }
}
