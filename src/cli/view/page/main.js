// Starts the page, and keeps it up with the scene's file.

/** @import { Overview } from "./server.js" */
import { startAntenna } from "./antenna.js";
import { Band } from "./band.js";
import { startControls } from "./controls.js";
import { find, write } from "./dom.js";
import { pause } from "./follower.js";
import { startGestures } from "./gestures.js";
import { Maps } from "./maps.js";
import { notify, report } from "./notices.js";
import { startPattern } from "./pattern.js";
import { Readout } from "./readout.js";
import { startSaving } from "./saving.js";
import { startScreen } from "./screen.js";
import { ask } from "./server.js";
import { State } from "./state.js";

/** In ms. A request that waited for news would hold one of the six connections that all tabs share. */
const INTERVAL = 200;

/** @param {Overview} overview */
function start(overview) {
  const state = new State(overview);
  const maps = new Maps(state);
  const [band, readout] = [new Band(state, maps), new Readout(state, maps)];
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
for (let known = 0; ; await pause(INTERVAL)) {
  const status = await ask("status", { revision: known }).catch((error) => report("scene", error));
  // After a tunnel has dropped, all is asked for again.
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
