// Shows the gain, and polar plots of the directivity on two cuts through the peak.

/** @import { Cut } from "./server.js" */
/** @import { State } from "./state.js" */
import { find, svgElement, write } from "./dom.js";
import { messageOf } from "./notices.js";
import { fixed, roundTo, significant } from "./numbers.js";
import { ask } from "./server.js";
import { RestartableTask } from "./task.js";

/** A plot's radius and the y of its centre, in the units of the SVG's view box. */
const [RADIUS, MIDDLE] = [60, 78];
/** In dB: from the rim to the centre, and from one ring to the next. */
const [SPAN, RING] = [40, 10];

const degrees = (/** @type {number} */ angle) => `${significant(roundTo(angle, 0.1))}°`;

/** @param {State} state */
export function startPattern(state) {
  const [section, chart] = [find("radiation", HTMLElement), find("pattern", SVGElement)];
  const task = new RestartableTask(
    async ({ signal }) => {
      const { figures, cuts } = await ask("radiation", state.tuning, signal);
      const { gain_dbi: gain, directivity_dbi: peak, theta, phi } = figures;
      if (!cuts || peak === null) throw new Error(`No pattern: ${figures.notes.join("; ")}`);
      write("gain", gain === null ? `Directivity ${fixed(peak, 2)} dBi` : `Gain ${fixed(gain, 2)} dBi`);
      write("peak", `at θ = ${degrees(theta ?? 0)}, φ = ${degrees(phi ?? 0)}`);
      const [rim, [cone, vertical]] = [5 * Math.ceil(peak / 5), cuts];
      chart.replaceChildren(
        ...polar(cone, 70, rim, (angle) => angle, ["x", "y"], `θ = ${degrees(cone.fixed)}`),
        ...polar(vertical, 222, rim, (angle) => 90 - angle, ["", "z"], `φ = ${degrees(vertical.fixed)} on the right`),
        svgElement("text", { x: 150, y: 168 }, `directivity: the rim is ${rim} dBi, and each ring ${RING} dB less`),
      );
    },
    (error) => {
      section.classList.toggle("stale", task.isOutdated);
      write("radiation-note", error ? messageOf(error) : "");
      chart.toggleAttribute("hidden", Boolean(error));
      if (error) ["gain", "peak"].forEach((id) => write(id, ""));
    },
  );
  state.watch(
    () => state.solutionKey,
    () => {
      section.classList.add("stale");
      task.request();
    },
  );
}

/**
 * The SVG elements of one polar plot.
 * @param {Cut} cut
 * @param {number} x The x of the plot's centre.
 * @param {number} rim The directivity at the rim, in dBi.
 * @param {(angle: number) => number} onPage Converts the cut's angle to one that is anticlockwise from the right.
 * @param {string[]} axes The labels of the directions to the right and up.
 * @param {string} title
 */
function polar({ start, ratios }, x, rim, onPage, [right, up], title) {
  const vertices = ratios.map((ratio, n) => {
    const radius = RADIUS * Math.max(0, 1 + (10 * Math.log10(ratio) - rim) / SPAN);
    const angle = (onPage(start + (360 * n) / ratios.length) * Math.PI) / 180;
    return `${(x + radius * Math.cos(angle)).toFixed(1)} ${(MIDDLE - radius * Math.sin(angle)).toFixed(1)}`;
  });
  const ring = (/** @type {number} */ n) =>
    svgElement("circle", { cx: x, cy: MIDDLE, r: RADIUS * (1 - (n * RING) / SPAN) });
  return [
    ...Array.from({ length: SPAN / RING }, (_, n) => ring(n)),
    svgElement("path", { d: `M${x - RADIUS} ${MIDDLE}h${2 * RADIUS}M${x} ${MIDDLE - RADIUS}v${2 * RADIUS}` }),
    svgElement("path", { class: "curve", d: `M${vertices.join("L")}Z` }),
    svgElement("text", { x: x + RADIUS + 8, y: MIDDLE }, right),
    svgElement("text", { x, y: MIDDLE - RADIUS - 9 }, up),
    svgElement("text", { x, y: MIDDLE + RADIUS + 12 }, title),
  ];
}
