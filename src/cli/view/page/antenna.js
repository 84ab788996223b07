// Fetches the antenna at the tuned frequency, and shows its warnings and the impedance and SWR of the chosen port.

/** @import { Antenna } from "./server.js" */
/** @import { State } from "./state.js" */
import { find, write } from "./dom.js";
import { notify, report } from "./notices.js";
import { fixed, significant } from "./numbers.js";
import { ask } from "./server.js";
import { RestartableTask } from "./task.js";

/** @param {State} state */
export function startAntenna(state) {
  const ports = find("ports", HTMLElement);
  const task = new RestartableTask(
    async ({ signal }) => {
      state.antenna = await ask("antenna", { tuning: state.tuning, reference: state.overview.reference }, signal);
      describe(state.antenna);
      state.changed();
      ports.classList.toggle("stale", task.isOutdated);
    },
    (error) => report("antenna", error),
  );

  /** @param {Antenna} antenna */
  function describe({ ports: { length }, warnings, sampled, swept }) {
    notify("warnings", "antenna", [...warnings, ...(sampled ? ["Only a sample of the sources is drawn."] : [])]);
    const format = (/** @type {unknown} */ value) =>
      typeof value === "number" ? significant(value, 6) : JSON.stringify(value);
    write(
      "swept",
      Object.entries(swept)
        .map(([key, value]) => `${key} = ${format(value)}`)
        .join(", "),
    );
    [ports.hidden, find("port-row", HTMLElement).hidden] = [length === 0, length < 2];
    const choice = find("port", HTMLSelectElement);
    if (choice.length === length) return;
    choice.replaceChildren(...Array.from({ length }, (_, n) => new Option(`${n + 1}, with all driven`, String(n))));
    state.port = 0;
  }

  state.watch(
    () => state.solutionKey,
    () => {
      ports.classList.add("stale");
      task.request();
    },
  );
  state.listen(() => {
    const port = state.antenna?.ports[state.port];
    if (!port) return;
    const [{ swr }, [resistance, reactance]] = [port, port.impedance];
    write(
      "swr",
      `SWR ${swr === null ? "∞" : swr < 100 ? fixed(swr, 2) : significant(swr, 4)} on ${state.overview.reference} Ω`,
    );
    if (resistance === null || reactance === null) return write("impedance", port.driven ? "open" : "not driven");
    write(
      "impedance",
      `${significant(resistance, 4)} ${reactance < 0 ? "−" : "+"} ${significant(Math.abs(reactance), 4)}j Ω`,
    );
  });
}
