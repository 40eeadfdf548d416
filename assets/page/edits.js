// The page's one piece of state is its link. Edits queue here, and each answer brings the next link.
import { Lane } from "./lanes.js";
import { shownKeys } from "./slots.js";

/** @import { EditReply, Refusal, Upload } from "./messages.js" */
/** @typedef {{ name: string, value: string | Upload, slid: boolean }} Edit */

const MOST_EDITS = 50; // in one request, as in callbacks/messages.py
const DRAG_PACE_MS = 150; // between a drag's requests, or one drag would take all the time that a server has

export const phone = matchMedia("(max-width: 760px)"); // as in phone.css

const lane = new Lane("edit");
/** @type {Edit[]} */
const queue = [];
/** @type {Edit[]} */
let sent = [];
/** @type {(() => void)[]} */
const waiting = [];
let link = "";
let dragging = false;
let flushing = false;
let endPace = () => {};
/** @type {(reply: EditReply | Refusal, edits: Edit[]) => void} */
let receive;

/** @param {typeof receive} handler */
export function onReply(handler) {
  receive = handler;
}

export const currentLink = () => link;
export const isDragging = () => dragging;
export const isEditing = () => queue.length + sent.length > 0;

/** @param {string} name */
export const isPending = (name) => [...queue, ...sent].some((edit) => edit.name === name);

/** While a drag lasts, the server leaves its runs unchecked. @param {boolean} now */
export function setDragging(now) {
  dragging = now;
  if (!dragging) endPace();
}

/** Runs `action` once the link holds all that the user has done. @param {() => void} action */
export function afterEdits(action) {
  if (isEditing()) waiting.push(action);
  else action();
}

/**
 * @param {string} name
 * @param {string | Upload} [value]
 */
export function edit(name, value = "") {
  enqueue({ name, value, slid: false });
}

/**
 * A slider's latest value wins, so that a drag builds no backlog.
 * @param {string} name
 * @param {string} value
 */
export function slide(name, value) {
  const last = queue.at(-1);
  if (last?.slid && last.name === name) queue.pop();
  enqueue({ name, value, slid: true });
}

/** @param {Edit} next */
function enqueue(next) {
  queue.push(next);
  document.body.dataset.state = "busy";
  if (!flushing) flush();
}

async function flush() {
  flushing = true;
  try {
    while (queue.length) {
      /** @type {Promise<void>} */
      const pace = new Promise((resolve) => {
        endPace = resolve;
        setTimeout(resolve, DRAG_PACE_MS);
      });
      await sendQueued();
      if (dragging) await pace;
    }
  } finally {
    flushing = false;
  }
  for (const action of waiting.splice(0)) action();
}

async function sendQueued() {
  const edits = queue.splice(0, MOST_EDITS);
  sent = edits;
  /** @type {EditReply | Refusal | null} */
  const reply = await lane.send({
    link,
    edits: edits.map(({ name, value }) => [name, value]),
    shown: shownKeys(dragging),
    dragging,
    glance: phone.matches,
    movable: edits.every(({ value }) => typeof value === "string"), // a file would be slow to send again
  });
  sent = [];
  if (reply && "link" in reply) link = reply.link;
  if (reply) receive(reply, edits);
}
