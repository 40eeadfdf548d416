// The Field component of layouts/internals.py: native controls, kept in step with the study.
import { all, closest, write } from "./dom.js";
import { edit, isPending } from "./edits.js";
import { React } from "./internals.js";
import { notify } from "./notices.js";
import { listRefused } from "./refused.js";
import { place } from "./scales.js";

/** @import { FieldValue } from "./messages.js" */
/** @import { Refused } from "./refused.js" */
/** @typedef {[string, string | [string, string][]]} Option A value and its label, or a group's title and options. */

const DATE_PAUSE_MS = 900;

/** @type {Record<string, FieldValue | undefined>} by field, as the server last gave them */
const values = {};
/** @type {Map<string, Refused>} by field */
const refused = new Map();
/** @type {EventTarget | null} */
let typingIn = null;
/** @type {HTMLElement | null} */
let held = null;
let byKeys = false; // whether a date is being typed, and not picked
let dateTimer = 0;

/** A slider and its box share one field. @param {string} field */
export const twinsOf = (field) => /** @type {HTMLInputElement[]} */ (all(`[data-field="${CSS.escape(field)}"]`));

/** @param {string} field */
export const numberIn = (field) => Number(values[field]?.text);

/** The slider that the user holds is not moved by replies. @param {HTMLElement | null} slider */
export function hold(slider) {
  held = slider;
}

/**
 * Tab selects a box's text, and the next key must replace it even if an answer comes in between.
 * @param {HTMLInputElement} control
 * @param {string} text
 */
function replaceText(control, text) {
  if (control.value === text) return;
  const selected = control.selectionStart === 0 && control.selectionEnd === control.value.length;
  control.value = text;
  if (selected && control === document.activeElement) control.select();
}

/** @param {HTMLElement} element */
function show(element) {
  const { field = "", hint, usual = "" } = element.dataset;
  if (hint) return write(element, values[hint]?.hint ?? usual);
  const [control, value] = [/** @type {HTMLInputElement} */ (element), values[field]];
  if (!value || isPending(field) || control === held) return;
  if (control.type === "range") place(control, value);
  else if (control.type === "checkbox") control.checked = value.text === "1";
  else if (control !== typingIn && !refused.has(field)) replaceText(control, value.text);
}

/**
 * Puts the words beside the edit's control, or else in the page's notice. No words clear the error.
 * @param {string} name
 * @param {string} words
 * @param {string} [typed] what was refused
 */
export function setError(name, words, typed = "") {
  const [slot] = [name, name.split(":")[0]].flatMap((key) => all(`[data-error="${CSS.escape(key)}"]`));
  if (slot) slot.textContent = words;
  else if (words) notify(words);
  for (const control of twinsOf(name)) control.setAttribute("aria-invalid", String(Boolean(words)));
  const box = twinsOf(name).find((control) => control.type !== "checkbox");
  if (words && box) refused.set(name, { typed, words });
  else refused.delete(name);
}

/**
 * @param {Record<string, FieldValue>} fresh
 * @param {boolean} afresh whether refused text goes too
 */
export function showValues(fresh, afresh) {
  Object.assign(values, fresh);
  for (const [field, entry] of refused) {
    const used = values[field]?.text;
    if (afresh || (entry.used !== undefined && used !== entry.used && !isPending(field))) setError(field, "");
    else entry.used = used;
  }
  all("[data-field], [data-hint]").forEach(show);
  listRefused(refused);
}

/**
 * A value may have been refused only for coming first, as an end does that is typed before its start.
 * @param {string[]} latest the fields that were tried after the last change
 */
export function retryRefused(latest) {
  for (const [field, { typed }] of refused) if (!latest.includes(field) && !isPending(field)) edit(field, typed);
}

/** @param {HTMLInputElement} control */
export const textOf = (control) => (control.type === "checkbox" ? String(Number(control.checked)) : control.value);

/** @param {HTMLInputElement} control */
function commit(control) {
  typingIn = null;
  if (!("draft" in control.dataset)) edit(control.dataset.field ?? "", textOf(control));
}

/**
 * A browser reports a date at each key, so 2027 comes as the years 2, 20 and 202 first, and a half-cleared date as none.
 * @param {HTMLInputElement} control
 */
const isHalfTyped = (control) => control.type === "date" && (control.validity.badInput || control.value[0] === "0");

/** What was typed is sent even if the box held the same before, since that makes it the user's own. */
function finishTyping() {
  const control = /** @type {HTMLInputElement | null} */ (typingIn);
  typingIn = null;
  byKeys = false;
  if (!control?.dataset.field) return;
  if (!isHalfTyped(control)) return commit(control);
  control.value = "";
  show(control);
}

document.addEventListener("input", (event) => {
  typingIn = closest(event.target, "[type=text], [type=date], textarea");
  // A pick from a box's list is final, though not every browser reports a change for it.
  const picked = event instanceof InputEvent && event.inputType === "insertReplacementText";
  if (picked && typingIn instanceof HTMLInputElement && typingIn.list) commit(typingIn);
});
document.addEventListener("focusout", finishTyping);
document.addEventListener("keydown", ({ key, target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  byKeys = target.type === "date" && key !== "Tab";
  if (key === "Enter" && target === typingIn && target.type === "date") finishTyping();
});
document.addEventListener("pointerdown", () => {
  byKeys = false;
});
document.addEventListener("change", ({ target }) => {
  const control = /** @type {HTMLInputElement | null} */ (closest(target, "[data-field]:not([type=range])"));
  if (!control || isHalfTyped(control)) return;
  clearTimeout(dateTimer);
  // Typing 15 as the day passes through 1, so a date from the keyboard waits for a pause.
  if (control.type !== "date" || !byKeys) return commit(control);
  dateTimer = setTimeout(() => control === typingIn && !isHalfTyped(control) && commit(control), DATE_PAUSE_MS);
});

/** @type {(option: Option) => import("react").ReactElement} */
const option = ([value, label]) =>
  Array.isArray(label)
    ? React.createElement("optgroup", { key: value, label: value }, label.map(option))
    : React.createElement("option", { key: value, value }, label);

/** @param {{ id: string, tag: string, attributes: object, options?: Option[] }} props */
export function Field({ id, tag, attributes, options }) {
  const ref = React.useRef(/** @type {HTMLElement | null} */ (null));
  React.useLayoutEffect(() => {
    if (ref.current) show(ref.current);
  });
  return React.createElement(tag, { ...attributes, id, ref }, options?.map(option));
}
