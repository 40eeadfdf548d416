// The page's one piece of state is its link. Edits queue here, and each answer brings the next link.
(() => {
  const epi = (window.epi ??= {});
  const MOST_EDITS = 50;
  // These replace much at once, so each gets a history entry and Back undoes it.
  const JUMPS = /^(model|preset|reset|explore|example|lesson|load-pin|unpin|remove-|numbers|lever|shape|set:view|file:)/;
  const VALUE_EDITS = /^(parameter|part|initial|t_end|set:age_day)/;
  const usualTitle = document.title;
  const here = () => location.search + location.hash;
  const byId = (id) => document.getElementById(id);
  let link = "";
  let queue = [];
  let sent = [];
  let whenIdle = [];
  let markerTimer;

  epi.isEditing = () => queue.length + sent.length > 0;
  epi.isPending = (field) => [...queue, ...sent].some(([name]) => name === field);

  epi.edit = (name, value = "") => {
    if (VALUE_EDITS.test(name) && queue.at(-1)?.[0] === name) queue.pop(); // the latest value wins
    queue.push([name, value]);
    document.body.dataset.state = "busy";
    flush();
  };

  async function flush() {
    if (sent.length || !queue.length) return;
    sent = queue.splice(0, MOST_EDITS);
    const reply = await epi.lanes.send("edit", { link, edits: sent, shown: { ...epi.panels.shown } });
    const names = sent.map(([name]) => name);
    sent = [];
    if (reply.refused) notify(reply.refused);
    else receive(reply, names);
    flush();
    epi.panels.pump();
    if (!epi.isEditing()) whenIdle.splice(0).forEach((action) => action());
  }

  function receive(reply, names) {
    const jumped = names.some((name) => JUMPS.test(name) && !(name in reply.errors));
    const moved = document.body.dataset.view !== reply.view;
    const focused = document.activeElement;
    const panel = focused.closest(".panel");
    link = reply.link;
    document.body.dataset.view = reply.view;
    document.title = reply.title ? `${reply.title} · ${usualTitle}` : usualTitle;
    if (names.includes("open") || names.includes("file:scenario")) notify("");
    // A link that was not understood stays in the address bar until the user moves on from it.
    if (reply.problems?.length) notify(`Part of this link was not understood.\n${reply.problems.join("\n")}`);
    else remember(jumped);
    for (const name of names) epi.fields.setError(name, "");
    for (const [name, words] of Object.entries(reply.errors)) epi.complain(name, words);
    if (moved || names.some((name) => /^(model|example|open)$/.test(name))) ["series", "profile"].forEach(epi.files.discard);
    epi.panels.plan(reply);
    for (const [purpose, preview] of Object.entries(reply.previews)) preview.length ? epi.files.showPreview(purpose, preview) : epi.files.discard(purpose);
    epi.fields.update(reply.values, jumped || names.includes("open"));
    if (reply.saved) deliver(reply.saved);
    if (moved) scrollTo(0, 0);
    clearTimeout(markerTimer);
    markerTimer = setTimeout(() => {
      epi.charts.follow();
      pointLinks();
      // A button that removed itself must not drop a keyboard user back at the top of the page.
      if (!focused.isConnected && document.activeElement === document.body) panel?.focus({ preventScroll: true });
    }, 40);
  }

  function remember(asNewEntry) {
    if (here() === link) return;
    try {
      history[asNewEntry ? "pushState" : "replaceState"](null, "", location.pathname + link);
    } catch {
      setTimeout(remember, 1000); // Safari limits how often the address may change
    }
  }

  function pointLinks() {
    for (const anchor of document.querySelectorAll("a[data-view]")) {
      const { view } = anchor.dataset;
      anchor.href = link.replace(/&view=\w+/, "").replace(/#|$/, `&view=${view}$&`);
      if (view === document.body.dataset.view) anchor.setAttribute("aria-current", "page");
      else anchor.removeAttribute("aria-current");
    }
  }

  function notify(words) {
    byId("notice").firstChild.textContent = words;
  }

  epi.complain = (name, words) => epi.fields.setError(name, words) || notify(words);

  function toast(words) {
    byId("toast").textContent = words;
    setTimeout(() => (byId("toast").textContent = ""), 2500);
  }

  epi.dialog = (title, ...children) => {
    byId("dialog-title").textContent = title;
    byId("dialog-body").replaceChildren(...children);
    byId("dialog").showModal();
  };

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function deliver({ name, text, warning }) {
    if (warning) notify(warning);
    if (!name.endsWith(".py")) return epi.files.save(name, text);
    const save = element("button", { textContent: `Save as ${name}`, onclick: () => epi.files.save(name, text) });
    epi.dialog("Python code for this view", save, element("pre", { textContent: text }));
  }

  async function copyLink() {
    const address = location.origin + location.pathname + link;
    try {
      await navigator.clipboard.writeText(address);
      toast("Link copied");
    } catch {
      // There is no clipboard API on plain http, which is usual in a classroom.
      const box = element("textarea", { value: address, readOnly: true, rows: 4, ariaLabel: "The link" });
      epi.dialog("Copy this link", box);
      box.select();
      if (document.execCommand("copy")) byId("dialog").close(), toast("Link copied");
    }
  }

  const settled = (action) => (epi.isEditing() ? whenIdle.push(action) : action());
  const commands = {
    copy: () => settled(copyLink),
    run: (name) => settled(() => epi.panels.run(name)),
    cancel: (name) => epi.panels.cancel(name),
    chart: (kind, button) => epi.charts.exportChart(kind, button),
    dismiss: () => notify(""),
    close: () => byId("dialog").close(),
    print: () => print(),
  };

  function press({ edit, value }) {
    const [verb, argument, detail] = edit.split(":");
    if (["use", "discard", "paste"].includes(verb)) epi.files[verb](argument, detail);
    else epi.edit(edit, verb === "add-range" ? document.querySelector(`[data-field="draft:${argument}"]`).value : value);
  }

  document.addEventListener("click", (event) => {
    const target = event.target.closest?.("[data-edit], [data-command], a[data-view]");
    const menu = document.querySelector(".menu");
    if (target || !menu?.contains(event.target)) menu?.removeAttribute("open");
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    const { command, view } = target.dataset;
    if (command) commands[command.split(":")[0]](command.split(":")[1], target);
    else if (view) epi.edit("set:view", view);
    else press(target.dataset);
  });
  document.addEventListener("keydown", ({ key }) => key === "Escape" && document.querySelector(".menu")?.removeAttribute("open"));

  // A fold at the foot of the sidebar would open out of sight.
  const reveal = ({ target }) => target.open && target.closest("#side") && target.children[2]?.scrollIntoView({ block: "nearest" });
  document.addEventListener("toggle", reveal, true);

  epi.start = () => epi.edit("open", here());
  addEventListener("popstate", epi.start);
})();
