// Requests to the server. A lane carries one at a time through a Dash callback, and retries while the server is away.
(() => {
  const epi = (window.epi ??= {});
  const RETRY_MS = 1000;
  const PATIENCE_MS = 120000;
  const waiting = new Map(); // by lane
  let tickets = 0;
  let started = false;

  function showConnection() {
    const away = [...waiting.values()].some((entry) => entry.failed);
    const words = away ? "The server is not answering. Your scenario is kept, and the page is trying again…" : "";
    const banner = document.getElementById("connection");
    if (banner.textContent !== words) banner.textContent = words;
  }

  function transmit(lane) {
    const entry = waiting.get(lane);
    entry.ticket = `${lane} ${++tickets}`;
    clearTimeout(entry.timer);
    entry.timer = setTimeout(() => failed(entry.ticket), PATIENCE_MS);
    dash_clientside.set_props(`${lane}-request`, { data: { ...entry.request, ticket: entry.ticket } });
  }

  function entryFor(ticket) {
    const lane = String(ticket).split(" ")[0];
    return waiting.get(lane)?.ticket === ticket ? [lane, waiting.get(lane)] : [];
  }

  function settle(reply) {
    const [lane, entry] = entryFor(reply.ticket);
    if (!entry) return;
    clearTimeout(entry.timer);
    waiting.delete(lane);
    showConnection();
    entry.resolve(reply);
  }

  function failed(ticket, status) {
    const [lane, entry] = entryFor(ticket);
    if (!entry) return;
    if (status === 413) return settle({ ticket, refused: "That is more data than the server accepts in one request." });
    if (status === 500 && ++entry.errors > 2) return settle({ ticket, refused: "The server could not answer that." });
    entry.failed = true;
    showConnection();
    clearTimeout(entry.timer);
    entry.timer = setTimeout(() => transmit(lane), RETRY_MS);
  }

  // Dash tells nobody when a callback's request fails, so the page watches them itself.
  const plainFetch = window.fetch;
  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component")) return plainFetch(url, options);
    const ticket = /"ticket":"([\w-]+ \d+)"/.exec(options.body)?.[1];
    try {
      const response = await plainFetch(url, options);
      if (response.ok) await response.clone().arrayBuffer();
      else failed(ticket, response.status);
      return response;
    } catch (error) {
      failed(ticket);
      throw error;
    }
  };

  epi.lanes = {
    busy: (lane) => waiting.has(lane),
    send: (lane, request) =>
      new Promise((resolve) => {
        waiting.set(lane, { request, resolve, errors: 0 });
        transmit(lane);
      }),
  };

  (window.dash_clientside ??= {}).lanes = {
    received(reply) {
      if (reply) settle(reply);
      else if (!started) setTimeout(epi.start);
      started = true;
    },
  };
})();
