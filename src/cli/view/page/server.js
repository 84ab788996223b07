// Asking the server, and what it answers. Lengths are in m, frequencies in Hz and angles in degrees.

/**
 * @typedef {[number, number]} Pair
 * @typedef {{ frame: number, frequency: number | null }} Tuning Null is the frame's own frequency.
 * @typedef {{ name: string, unit: string, complex: boolean }} Quantity
 * @typedef {{ from: number, to: number, points: number }} Side
 *
 * @typedef {object} Image The keys of a scene's [[image]].
 * @property {string} quantity
 * @property {string | null} [part]
 * @property {string | null} [scale]
 * @property {(string | number)[] | null} [range]
 * @property {(string | number)[] | null} [contours]
 * @property {string | null} [colormap]
 * @property {number} [frames]
 *
 * @typedef {{ tuning: Tuning, across: number, position: number, sides: Side[], image: Image, wave: boolean }} View
 *
 * @typedef {object} Overview
 * @property {string} name
 * @property {string} savedName
 * @property {number} frames
 * @property {number} frequency
 * @property {{ ends: Pair | null, only: number[] | null }} frequencies
 * @property {number} reference
 * @property {Quantity[]} quantities
 * @property {{ bounds: Pair[], positions: number[], across: number, image: Image | null }} home
 *
 * @typedef {object} Antenna
 * @property {number} frequency
 * @property {number} wavelength
 * @property {"none" | "perfect" | "real"} ground
 * @property {{ ends: number[][], radius: number }[]} wires
 * @property {{ position: number[], direction?: number[] | null, loop?: boolean }[]} points
 * @property {boolean} sampled
 * @property {{ impedance: (number | null)[], swr: number | null }[]} ports
 * @property {Record<string, unknown>} swept
 * @property {string[]} warnings
 *
 * @typedef {object} Head What comes before a map's values.
 * @property {number} frequency
 * @property {number | null} decibels
 * @property {Pair} range
 * @property {number[][]} colours
 * @property {number[]} contours
 * @property {boolean} vanishes
 * @property {string[]} warnings
 * @property {string} device
 *
 * @typedef {{ fixed: number, start: number, ratios: number[] }} Cut Directivities around a circle, from `start` on.
 * @typedef {Record<"directivity_dbi" | "gain_dbi" | "theta" | "phi", number | null> & { notes: string[] }} Figures
 *
 * @typedef {object} Answers
 * @property {{ revision: number, error: string | null, reading: boolean, overview: Overview | null }} status
 * @property {number} number
 * @property {Antenna} antenna
 * @property {{ figures: Figures, cuts: Cut[] | null }} radiation
 * @property {(number | null)[]} band
 * @property {Pair[] | null} probe
 */

/**
 * Fails with the server's own words. Aborting closes the connection, at which the server drops the work.
 * @param {string} task
 * @param {object} asked
 * @param {AbortSignal} [signal]
 */
export async function post(task, asked, signal) {
  const response = await fetch(task, { method: "POST", body: JSON.stringify(asked), signal }).catch(() => {
    throw new Error("The viewer does not answer. If it has been stopped, run `hertzian view` again.");
  });
  if (!response.ok) throw new Error((await response.text()).trimEnd());
  return response;
}

/**
 * @template {keyof Answers} Task
 * @param {Task} task
 * @param {object} asked
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answers[Task]>}
 */
export async function ask(task, asked, signal) {
  return (await post(task, asked, signal)).json();
}

/**
 * @param {View} view
 * @param {AbortSignal} signal
 * @returns {Promise<{ head: Head, layers: Float32Array[] }>}
 */
export async function askForMap(view, signal) {
  const bytes = await (await post("map", view, signal)).arrayBuffer();
  const start = 4 + new Uint32Array(bytes, 0, 1)[0];
  const [floats, points] = [new Float32Array(bytes, start), view.sides[0].points * view.sides[1].points];
  return {
    head: JSON.parse(new TextDecoder().decode(bytes.slice(4, start))),
    layers: Array.from({ length: floats.length / points }, (_, n) => floats.subarray(n * points, (n + 1) * points)),
  };
}
