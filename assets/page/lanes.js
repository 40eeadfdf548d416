// Requests to the server. A lane is one Dash callback, and carries one request at a time.
import { setProps, watchCallbacks } from "./internals.js";
import { showTrouble } from "./notices.js";
import { pauseAfter } from "./retries.js";

/** @import { Busy, Refusal, Reply, Request } from "./messages.js" */

const PATIENCE_MS = 60_000; // the server stops its work far sooner, but a large file can be slow to send
const BUSY_PAUSE_MS = 1000;
const TIMED_OUT = 504;
const AWAY = [0, 429, 502, 503]; // no server took the request up, so sending it again adds no work
const MOST_TRIES = 2; // of a request that a server did take up
const MOST_MOVES = 2; // in search of a worker with less to do; each may lead back to the same one

/** @type {Record<number, string>} */
const REFUSALS = {
  413: "That is more data than the server accepts in one request.",
  [TIMED_OUT]: "The server took too long to answer. Your scenario is kept.",
};

/** @type {Map<string, { signal: AbortSignal, end: (outcome: Reply | number) => void }>} by ticket */
const underWay = new Map();
let tickets = 0;

watchCallbacks(
  (ticket) => underWay.get(ticket)?.signal,
  (ticket, status) => underWay.get(ticket)?.end(status),
);

/** @param {Reply & { ticket: string }} reply */
export function received(reply) {
  underWay.get(reply.ticket)?.end(reply);
}

export class Lane {
  /** @type {AbortController | null} */
  #current = null;

  /** @param {string} name one of LANES in layouts/shell.py */
  constructor(name) {
    this.name = name;
  }

  get busy() {
    return this.#current !== null;
  }

  /** Closes the connection, which tells the server to drop the work. */
  abandon() {
    this.#current?.abort();
  }

  /**
   * Tries again while that can help. Gives null if the request was abandoned.
   * @template {Exclude<Reply, Busy>} Expected
   * @param {Request} request
   * @returns {Promise<Expected | Refusal | null>}
   */
  async send(request) {
    this.#current = new AbortController();
    const { signal } = this.#current;
    const abandoned = new Promise((resolve) => signal.addEventListener("abort", () => resolve(null)));
    const reply = await Promise.race([this.#persist(request, signal), abandoned]);
    this.#current = null;
    showTrouble(this.name, "");
    return reply;
  }

  /**
   * @param {Request} request
   * @param {AbortSignal} signal
   */
  async #persist(request, signal) {
    let busy = 0;
    let failures = 0;
    let tries = 0;
    let moves = 0;
    while (true) {
      const sent = moves < MOST_MOVES ? request : { ...request, movable: false };
      const outcome = signal.aborted ? null : await this.#attempt(sent, signal);
      if (outcome === null || signal.aborted) return null;
      if (typeof outcome !== "number") {
        if (!("busy" in outcome)) return outcome;
        failures = 0; // the server is there
        if (outcome.at_once) moves++;
        else if (++busy > 1) await pauseAfter(this.name, "The server is busy.", busy, true);
        else await new Promise((resolve) => setTimeout(resolve, BUSY_PAUSE_MS));
      } else if (!AWAY.includes(outcome) && (outcome < 500 || ++tries === MOST_TRIES)) {
        return { refused: REFUSALS[outcome] ?? "The server could not answer that." };
      } else {
        await pauseAfter(this.name, "The server is not answering.", ++failures);
      }
    }
  }

  /**
   * @param {Request} request
   * @param {AbortSignal} signal
   * @returns {Promise<Reply | number>} the reply, or the status of the failure
   */
  #attempt(request, signal) {
    const ticket = `${this.name} ${++tickets}`;
    const connection = new AbortController();
    signal.addEventListener("abort", () => connection.abort());
    return new Promise((resolve) => {
      /** @param {Reply | number} outcome */
      const end = (outcome) => {
        clearTimeout(timer);
        underWay.delete(ticket);
        if (outcome === TIMED_OUT) connection.abort();
        resolve(outcome);
      };
      const timer = setTimeout(end, PATIENCE_MS, TIMED_OUT);
      underWay.set(ticket, { signal: connection.signal, end });
      setProps(`${this.name}-request`, { data: { ...request, ticket } });
    });
  }
}
