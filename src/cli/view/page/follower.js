// Work that follows the user: one run at a time, and always next for the newest wish.

/** In ms. A run that is quicker may finish, or nothing would show while the user keeps moving. */
const PATIENCE = 250;

/**
 * @typedef {object} Run
 * @property {AbortSignal} signal
 * @property {() => void} giveWay From now on, a newer wish ends this run at once.
 */

export class Follower {
  #work;
  #report;
  #isWanted = false;
  /** @type {{ controller: AbortController, givesWay: boolean } | null} */
  #running = null;

  /**
   * @param {(run: Run) => Promise<void>} work
   * @param {(error: unknown) => void} report Gets null if the work went well, and is not called if it was dropped.
   */
  constructor(work, report) {
    this.#work = work;
    this.#report = report;
  }

  /** Says that the work is to be done afresh. */
  request() {
    if (!this.#isWanted && !this.#running) queueMicrotask(() => this.#run());
    this.#isWanted = true;
    if (this.#running?.givesWay) this.#running.controller.abort();
  }

  /** Whether a newer wish waits for the present run to end. */
  get isBehind() {
    return this.#isWanted;
  }

  async #run() {
    while (this.#isWanted) {
      const running = { controller: new AbortController(), givesWay: false };
      [this.#isWanted, this.#running] = [false, running];
      const { signal } = running.controller;
      const giveWay = () => {
        running.givesWay = true;
        if (this.#isWanted) running.controller.abort();
      };
      const timer = setTimeout(giveWay, PATIENCE);
      const error = await this.#work({ signal, giveWay }).then(
        () => null,
        (error) => error,
      );
      clearTimeout(timer);
      if (!signal.aborted) this.#report(error);
    }
    this.#running = null;
  }
}

/** @param {number} milliseconds */
export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
