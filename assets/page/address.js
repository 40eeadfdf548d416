// The link in the address bar, on the view tabs and on the clipboard. Its text is the server's, and is never changed.
import { all, BASE_PATH } from "./dom.js";
import { currentLink } from "./edits.js";
import { closeDialog, notify, openDialog, toast } from "./notices.js";

// Safari throws after 100 changes of the history in 30 s. A burst and then a steady pace stay under that.
const WINDOW_MS = 30_000;
const BURST = 60;
const PACE_MS = 1000;
const RETRY_MS = 11_000;
const MOST_TRIES = 4; // three pauses outlast the window
const LONGEST_EVERYWHERE = 2 ** 20; // characters; Firefox refuses more

/** @type {number[]} when the history was changed, within the window */
let changes = [];
let timer = 0;
let owesEntry = false; // a change that had to wait still gets its own entry

function pauseNeeded() {
  const now = performance.now();
  changes = changes.filter((time) => now - time <= WINDOW_MS);
  return changes.length < BURST ? 0 : Math.max(...changes) + PACE_MS - now;
}

/** Whatever reads the address from outside, as the tests do, must wait while this is set. @param {boolean} lags */
const markLag = (lags) => document.body.toggleAttribute("data-address-lags", lags);

// After Back or Forward, a change that still waits would overwrite another entry.
addEventListener("popstate", () => {
  clearTimeout(timer);
  markLag(false);
  owesEntry = false;
});

const address = () => location.origin + BASE_PATH + currentLink();

/**
 * @param {boolean} asNewEntry so that Back undoes the change
 * @param {number} [tries]
 */
export function remember(asNewEntry, tries = 1) {
  clearTimeout(timer);
  const changed = location.href !== address();
  owesEntry = changed && (owesEntry || asNewEntry);
  const pause = changed ? pauseNeeded() : 0;
  markLag(pause > 0);
  if (!changed) return;
  if (pause > 0) {
    timer = setTimeout(remember, Math.ceil(pause), false, tries);
    return;
  }
  try {
    history[owesEntry ? "pushState" : "replaceState"](null, "", address());
    changes.push(performance.now());
    owesEntry = false;
  } catch {
    if (address().length <= LONGEST_EVERYWHERE && tries < MOST_TRIES) {
      timer = setTimeout(remember, RETRY_MS, false, tries + 1);
    } else {
      notify(
        "This browser will not hold this scenario's link, so reloading the page would lose your changes.\n" +
          "To keep or share them, choose File, then Save the scenario.",
      );
    }
  }
}

/** @param {Record<string, string>} tabs the link of each view */
export function pointTabs(tabs) {
  for (const anchor of all("a[data-view]")) {
    const view = anchor.dataset.view ?? "";
    anchor.setAttribute("href", tabs[view] ?? currentLink());
    if (view === document.body.dataset.view) anchor.setAttribute("aria-current", "page");
    else anchor.removeAttribute("aria-current");
  }
}

export async function copyLink() {
  try {
    await navigator.clipboard.writeText(address());
  } catch {
    // There is no clipboard API on plain http, which is usual in a classroom.
    const box = document.createElement("textarea");
    Object.assign(box, { value: address(), readOnly: true, rows: 4, ariaLabel: "The link" });
    openDialog("Copy this link", box);
    box.select();
    if (!document.execCommand("copy")) return;
    closeDialog();
  }
  toast("Link copied");
}
