// The gain, and the directivity on two cuts through the peak.

/** @import { Cut } from "./server.js" */
/** @import { State } from "./state.js" */
import { find, shape, write } from "./dom.js";
import { Follower } from "./follower.js";
import { messageOf } from "./notices.js";
import { fixed, plain, tidy } from "./numbers.js";
import { ask } from "./server.js";

/** In the units of the view box. */
const [RADIUS, MIDDLE] = [60, 78];
/** In dB: from the rim to the centre, and from one ring to the next. */
const [SPAN, RING] = [40, 10];

const degrees = (/** @type {number} */ angle) => `${plain(tidy(angle, 0.1))}°`;

/** @param {State} state */
export function startPattern(state) {
  const [section, chart] = [find("radiation", HTMLElement), find("pattern", SVGElement)];
  const follower = new Follower(
    async ({ signal }) => {
      const { figures, cuts } = await ask("radiation", state.tuning, signal);
      const { gain_dbi: gain, directivity_dbi: peak, theta, phi } = figures;
      if (!cuts || peak === null) throw new Error(`No pattern: ${figures.notes.join("; ")}`);
      write("gain", gain === null ? `Directivity ${fixed(peak, 2)} dBi` : `Gain ${fixed(gain, 2)} dBi`);
      write("peak", `at θ = ${degrees(theta ?? 0)}, φ = ${degrees(phi ?? 0)}`);
      const [rim, [cone, upright]] = [5 * Math.ceil(peak / 5), cuts];
      chart.replaceChildren(
        ...polar(cone, 70, rim, (angle) => angle, ["x", "y"], `θ = ${degrees(cone.fixed)}`),
        ...polar(upright, 222, rim, (angle) => 90 - angle, ["", "z"], `φ = ${degrees(upright.fixed)} on the right`),
        shape("text", { x: 150, y: 168 }, `directivity: the rim is ${rim} dBi, and each ring ${RING} dB less`),
      );
    },
    (error) => {
      section.classList.toggle("stale", follower.isBehind);
      write("radiation-note", error ? messageOf(error) : "");
      chart.toggleAttribute("hidden", Boolean(error));
      if (error) ["gain", "peak"].forEach((id) => write(id, ""));
    },
  );
  state.watch(
    () => state.currents,
    () => {
      section.classList.add("stale");
      follower.request();
    },
  );
}

/**
 * @param {Cut} cut
 * @param {number} x Of the centre.
 * @param {number} rim In dBi.
 * @param {(angle: number) => number} onPage From the cut's angle to one that turns from the right to the top.
 * @param {string[]} axes The names of those two ways.
 * @param {string} title
 */
function polar({ start, ratios }, x, rim, onPage, [right, up], title) {
  const spots = ratios.map((ratio, n) => {
    const radius = RADIUS * Math.max(0, 1 + (10 * Math.log10(ratio) - rim) / SPAN);
    const angle = (onPage(start + (360 * n) / ratios.length) * Math.PI) / 180;
    return `${(x + radius * Math.cos(angle)).toFixed(1)} ${(MIDDLE - radius * Math.sin(angle)).toFixed(1)}`;
  });
  const ring = (/** @type {number} */ n) => shape("circle", { cx: x, cy: MIDDLE, r: RADIUS * (1 - (n * RING) / SPAN) });
  return [
    ...Array.from({ length: SPAN / RING }, (_, n) => ring(n)),
    shape("path", { d: `M${x - RADIUS} ${MIDDLE}h${2 * RADIUS}M${x} ${MIDDLE - RADIUS}v${2 * RADIUS}` }),
    shape("path", { class: "curve", d: `M${spots.join("L")}Z` }),
    shape("text", { x: x + RADIUS + 8, y: MIDDLE }, right),
    shape("text", { x, y: MIDDLE - RADIUS - 9 }, up),
    shape("text", { x, y: MIDDLE + RADIUS + 12 }, title),
  ];
}
