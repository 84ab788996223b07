// The entry point: starts the page, and polls the server for new revisions of the scene.

/** @import { Overview } from "./server.js" */
import { startAntenna } from "./antenna.js";
import { FrequencyBand } from "./band.js";
import { startControls } from "./controls.js";
import { find, write } from "./dom.js";
import { startGestures } from "./gestures.js";
import { Maps } from "./maps.js";
import { notify, report } from "./notices.js";
import { startPattern } from "./pattern.js";
import { Readout } from "./readout.js";
import { startSaving } from "./saving.js";
import { startScreen } from "./screen.js";
import { ask } from "./server.js";
import { State } from "./state.js";
import { pause } from "./task.js";

/** In ms. A long poll would hold one of the six connections that a browser shares among all its tabs. */
const POLL_INTERVAL = 200;

/** @param {Overview} overview */
function start(overview) {
  const state = new State(overview);
  const maps = new Maps(state);
  const [band, readout] = [new FrequencyBand(state, maps), new Readout(state, maps)];
  startAntenna(state);
  startPattern(state);
  startControls(state, maps, band);
  startGestures(state, readout, band);
  startSaving(state, maps);
  startScreen(state, maps, readout);
  find("map", HTMLElement).focus({ preventScroll: true, focusVisible: false });
  return state;
}

/** @type {State | null} */
let state = null;
for (let known = 0; ; await pause(POLL_INTERVAL)) {
  const status = await ask("status", { revision: known }).catch((error) => report("scene", error));
  // A failed poll, as through a dropped SSH tunnel, resets the revision, so that everything is fetched again.
  known = status?.revision ?? 0;
  if (!status) continue;
  report("scene", status.error);
  notify("remarks", "scene", status.reading ? ["Solving the scene as it was saved…"] : []);
  if (!status.overview) continue;
  document.title = `${status.overview.name} · hertzian`;
  write("name", status.overview.name);
  if (state) state.revise(status.overview);
  else state = start(status.overview);
  state.changed();
}
