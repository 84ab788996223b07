// An asynchronous task that is restarted whenever its inputs change. One attempt runs at a time, and any number of
// requests made meanwhile lead to one more attempt.

/** For so many ms an attempt is safe from being aborted. Otherwise nothing would show while the user keeps moving. */
const GRACE_PERIOD = 250;

/**
 * @typedef {object} Attempt
 * @property {AbortSignal} signal
 * @property {() => void} allowAbort Ends the grace period, after which a newer request aborts this attempt at once.
 */

export class RestartableTask {
  #work;
  #report;
  #isRequested = false;
  /** @type {{ controller: AbortController, canAbort: boolean } | null} */
  #running = null;

  /**
   * @param {(attempt: Attempt) => Promise<void>} work
   * @param {(error: unknown) => void} report Called with an attempt's error, or with null if it succeeded. It is not
   *   called for an attempt that was aborted.
   */
  constructor(work, report) {
    this.#work = work;
    this.#report = report;
  }

  /** Asks for a new attempt, because the inputs have changed. */
  request() {
    if (!this.#isRequested && !this.#running) queueMicrotask(() => this.#run());
    this.#isRequested = true;
    if (this.#running?.canAbort) this.#running.controller.abort();
  }

  /** Whether a newer request is waiting for the present attempt to end. */
  get isOutdated() {
    return this.#isRequested;
  }

  async #run() {
    while (this.#isRequested) {
      const running = { controller: new AbortController(), canAbort: false };
      [this.#isRequested, this.#running] = [false, running];
      const { signal } = running.controller;
      const allowAbort = () => {
        running.canAbort = true;
        if (this.#isRequested) running.controller.abort();
      };
      const timer = setTimeout(allowAbort, GRACE_PERIOD);
      const error = await this.#work({ signal, allowAbort }).then(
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
