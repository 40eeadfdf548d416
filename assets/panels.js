// Keeps the view's panels up to date: quick ones in one request, and slow jobs in parts over both work lanes.
(() => {
  const epi = (window.epi ??= {});
  const WORK_LANES = ["work-0", "work-1"];
  const PARTS_A_REQUEST = 12;
  const WHILE_DRAGGING_MS = 700; // between redraws of the slower charts
  const JOB_PAUSE_MS = 150; // of quiet, before a job starts
  const shown = {}; // by slot: the key of what it holds
  const jobs = new Map(); // by panel
  const results = new Map(); // by panel: its last finished job
  let plans = [];
  let link = "";
  let plannedAt = 0;
  let staleSince = null;
  let drawing = false;
  let timer;

  const isJob = (plan) => plan.count !== undefined;
  const isStale = (plan) => plan.key && shown[`${plan.name}-body`] !== plan.key;
  const planOf = (name) => plans.find((plan) => plan.name === name);

  function fill(slot, key, children) {
    shown[slot] = key;
    dash_clientside.set_props(slot, { children: children && { namespace: "layouts", type: "Content", props: { tree: children } } });
  }

  function refuse(name, key, words) {
    fill(`${name}-body`, key, { namespace: "dash_html_components", type: "P", props: { className: "caution", children: words } });
  }

  function showStates() {
    for (const plan of plans) {
      const panel = document.getElementById(plan.name);
      const job = jobs.get(plan.name);
      const resting = job?.stopped || (plan.sequential && !job);
      panel.dataset.state = job?.stopped ? "stopped" : job ? "running" : isStale(plan) && !resting ? "stale" : "ready";
      if (!job) continue;
      const bar = panel.querySelector("progress");
      if (plan.sequential) bar.removeAttribute("value");
      else bar.value = job.parts.size / (plan.count || 1);
      const progress = plan.sequential ? `Searching, round ${job.parts.size + 1}` : `${job.parts.size} of ${plan.count}`;
      panel.querySelector(".progress-words").textContent = job.stopped ? "Stopped." : progress;
    }
    const busy = epi.isEditing() || plans.some((plan) => /running|stale/.test(document.getElementById(plan.name).dataset.state));
    document.body.dataset.state = busy ? "busy" : "ready";
  }

  async function draw(lane, stale) {
    drawing = true;
    staleSince = null;
    const reply = await epi.lanes.send(lane, { link, panels: stale.map((plan) => plan.name) });
    drawing = false;
    for (const { name, key } of stale.filter((plan) => planOf(plan.name))) {
      if (reply.refused) refuse(name, key, reply.refused);
      else if (name in reply.bodies) fill(`${name}-body`, key, reply.bodies[name]);
    }
    pump();
  }

  // The next request of a job, or nothing if all that is left is under way.
  function nextRequest(job) {
    const { count, sequential } = job.plan;
    const last = job.parts.get(job.parts.size - 1);
    if (job.stopped || job.finishing || (sequential && job.asked.size)) return null;
    if (job.parts.size === count || (sequential && last?.done)) {
      job.finishing = true;
      return { parts: Array.from({ length: job.parts.size }, (_, index) => job.parts.get(index)) };
    }
    if (sequential) return { wanted: [job.parts.size], previous: last };
    const open = [...Array(count).keys()].filter((index) => !job.parts.has(index) && !job.asked.has(index));
    return open.length ? { wanted: open.slice(0, Math.min(PARTS_A_REQUEST, Math.ceil(open.length / WORK_LANES.length))) } : null;
  }

  async function advance(lane, job, request) {
    const { name, key } = job.plan;
    request.wanted?.forEach((index) => job.asked.add(index));
    const reply = await epi.lanes.send(lane, { link: job.link, job: name, ...request });
    request.wanted?.forEach((index) => job.asked.delete(index));
    for (const [index, part] of Object.entries(reply.parts ?? {})) job.parts.set(Number(index), part);
    if (jobs.get(name) === job && !reply.parts) {
      jobs.delete(name);
      if (reply.refused) refuse(name, key, reply.refused);
      else {
        results.set(name, { key, body: reply.body });
        fill(`${name}-body`, key, reply.body);
      }
    }
    pump();
  }

  function begin(plan) {
    jobs.set(plan.name, { plan, link, parts: new Map(), asked: new Set() });
  }

  function pump() {
    clearTimeout(timer);
    const now = performance.now();
    const quiet = !epi.isEditing() && now - plannedAt >= JOB_PAUSE_MS;
    const stale = plans.filter(isStale);
    const quick = stale.filter((plan) => !isJob(plan));
    const unstarted = stale.filter((plan) => isJob(plan) && !plan.sequential && !jobs.has(plan.name));
    staleSince = quick.length ? (staleSince ?? now) : null;
    if (quiet) unstarted.forEach(begin);
    else if (unstarted.length) timer = setTimeout(pump, JOB_PAUSE_MS / 2);
    for (const lane of WORK_LANES.filter((name) => !epi.lanes.busy(name))) {
      if (quick.length && !drawing && (!epi.isEditing() || now - staleSince > WHILE_DRAGGING_MS)) draw(lane, quick);
      else if (!epi.isEditing()) {
        for (const job of jobs.values()) {
          const request = nextRequest(job);
          if (!request) continue;
          advance(lane, job, request);
          break;
        }
      }
    }
    showStates();
  }

  function clear(name) {
    jobs.delete(name);
    for (const slot of [`${name}-head`, `${name}-body`]) if (slot in shown) fill(slot, undefined, null), delete shown[slot];
  }

  epi.panels = {
    shown,
    fill,
    pump,
    plan(reply) {
      for (const { name } of plans) if (!reply.panels.some((plan) => plan.name === name)) clear(name);
      ({ panels: plans, link } = reply);
      plannedAt = performance.now();
      for (const panel of document.querySelectorAll(".panel")) panel.toggleAttribute("data-shown", Boolean(planOf(panel.id)));
      for (const [slot, { key, children }] of Object.entries(reply.content)) fill(slot, key, children);
      for (const plan of plans.filter(isJob)) {
        const slot = `${plan.name}-body`;
        if (jobs.get(plan.name)?.plan.key !== plan.key) jobs.delete(plan.name);
        if (isStale(plan) && results.get(plan.name)?.key === plan.key) fill(slot, plan.key, results.get(plan.name).body);
        else if (isStale(plan) && plan.sequential && shown[slot]) fill(slot, null, null);
      }
    },
    redraw(name) {
      results.delete(name);
      shown[`${name}-body`] = null;
    },
    cancel(name) {
      if (jobs.has(name)) jobs.get(name).stopped = true;
      if (planOf(name).sequential) jobs.delete(name);
      else epi.panels.redraw(name), fill(`${name}-body`, null, null);
      pump();
    },
    run(name) {
      if (jobs.has(name)) jobs.get(name).stopped = false;
      else if (planOf(name)) begin(planOf(name));
      pump();
    },
  };
})();
