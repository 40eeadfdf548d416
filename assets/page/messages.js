// What the browser and the server say to each other. callbacks/messages.py has the same types, and explains them.

/** @typedef {unknown} Children Dash components as JSON; internals.js reads them. */

/**
 * @typedef {object} Upload
 * @property {string} name
 * @property {string} [data] a file, in base64
 * @property {string} [text] pasted cells
 * @property {number} [size] in place of those, if they are too large to send
 * @property {Record<string, string>} choices
 * @property {string} [use]
 */

/**
 * @typedef {object} EditRequest
 * @property {string} link
 * @property {[string, string | Upload][]} edits
 * @property {Record<string, string>} shown
 * @property {boolean} dragging
 * @property {boolean} glance
 * @property {boolean} movable
 */
/** @typedef {{ link: string, panels: string[], dragging: boolean }} DrawRequest */
/** @typedef {{ link: string, job: string, wanted: number[], previous?: Part }} PartsRequest */
/** @typedef {{ link: string, job: string, parts: Part[] }} FinishRequest */
/** @typedef {EditRequest | DrawRequest | PartsRequest | FinishRequest} Request */

/** @typedef {{ done?: boolean, so_far?: Children } | undefined} Part Only the server reads the rest of it. */
/** @typedef {{ text: string, hint?: string, high?: number }} FieldValue */
/** @typedef {{ key: string, children: Children, draft: boolean, unchecked: boolean }} Content */
/** @typedef {{ name: string, text: string, warning?: string, title?: string }} Saved */

/**
 * @typedef {object} PanelSpec
 * @property {string} name
 * @property {string | null} key
 * @property {number} [count]
 * @property {boolean} [sequential]
 * @property {boolean} [automatic]
 */

/**
 * @typedef {object} EditReply
 * @property {string} link
 * @property {string} view
 * @property {string} title
 * @property {Record<string, string>} tabs
 * @property {Record<string, FieldValue>} values
 * @property {Record<string, string>} errors
 * @property {string[]} problems
 * @property {boolean} jump
 * @property {boolean} opened
 * @property {boolean} drops_drafts
 * @property {Record<string, Children[]>} previews
 * @property {Saved | null} saved
 * @property {PanelSpec[]} panels
 * @property {Record<string, Content>} content
 * @property {Children[]} glance
 */
/** @typedef {{ bodies: Record<string, Children> }} DrawReply */
/** @typedef {{ parts: Record<string, Part> }} PartsReply */
/** @typedef {{ body: Children, link?: string, key?: string }} FinishReply */
/** @typedef {{ refused: string }} Refusal */
/** @typedef {{ busy: true, at_once?: boolean }} Busy */
/** @typedef {EditReply | DrawReply | PartsReply | FinishReply | Refusal | Busy} Reply */

export {};
