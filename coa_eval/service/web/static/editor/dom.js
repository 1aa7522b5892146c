// Building elements, wording and asking the service. Text from a ledger only ever becomes a text node.
const one = (selector, within = document) => within.querySelector(selector);
const every = (selector, within = document) => [...within.querySelectorAll(selector)];
const about = one("#editor").dataset;

function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

// A header that starts with ">" is for a column of figures. A row is a list of cells' contents.
function makeTable(caption, headers, rows) {
  const kind = (at) => ({ class: headers[at].startsWith(">") && "num" });
  const head = headers.map((text, at) => make("th", { scope: "col", ...kind(at) }, text.replace(/^>/, "")));
  const body = rows.map((row) => make("tr", {}, row.map((cell, at) => make("td", kind(at), cell))));
  return make("table", {}, caption && make("caption", {}, caption), make("thead", {}, make("tr", {}, head)), make("tbody", {}, body));
}

const sub = (text) => text && make("span", { class: "sub" }, text);
const note = (text) => make("p", { class: "note" }, text);
const grouped = (digits) => String(digits).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (number, thing) => `${grouped(number)} ${thing}${number === 1 ? "" : "s"}`;
const quoted = (label) => `“${label}”`;
const orNone = (label) => label || "No label";
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const inOrder = new Intl.Collator(undefined, { numeric: true }).compare;

// Amounts are decimal text, and stay text so that no cent is lost.
function money(text) {
  if (!text) return "";
  const [whole, fraction = ""] = text.replace("-", "").split(".");
  return `${Number(text) < 0 ? "−" : ""}${grouped(whole)}.${fraction.replace(/0+$/, "").padEnd(2, "0")}`;
}

function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

async function ask(address, body) {
  const sent = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(address, sent).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (response?.ok && answer) return answer;
  const messages = {
    401: "You are signed out. Sign in in another tab, and then go on here.",
    404: "The ledger was deleted or read again since this page was opened.",
  };
  const message = messages[response?.status] ?? answer?.error?.message ?? "The service does not answer. Try again in a moment.";
  throw Object.assign(new Error(message), { status: response?.status });
}
