// Colours, numbers and small helpers. Names from a run only ever reach the page as text.

const INK = "#1c2430";
const SOFT = "#566070";
const FAINT = "#aab3c0";
const RULE = "#e3e7ed";
const ALARM = "#b3261e";
const GUEST = -1;

// Roles have the colours of blackboard/figures/colours.py, as in reports. Goals have Tol's muted ones.
const ROLE_COLOURS = new Map(Object.entries(PALETTE.roles));
const MUTED = ["#332288", "#117733", "#882255", "#3d9c8c", "#8a8a2b", "#cc6677", "#aa4499", "#4f93b8"];

function roleColour(role) {
  if (!role) return FAINT;
  if (!ROLE_COLOURS.has(role)) {
    const start = sum([...role].map((letter) => letter.codePointAt(0))) % PALETTE.spare.length;
    const turn = [...PALETTE.spare.slice(start), ...PALETTE.spare.slice(0, start)];
    ROLE_COLOURS.set(role, turn.find((colour) => ![...ROLE_COLOURS.values()].includes(colour)) ?? turn[0]);
  }
  return ROLE_COLOURS.get(role);
}

// The ink that reads best on a colour.
function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map((place) => parseInt(colour.slice(place, place + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140 ? INK : "#fff";
}

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const whole = new Intl.NumberFormat("en").format;
const counted = (count, one, many = `${one}s`) => `${whole(count)} ${count === 1 ? one : many}`;
const percent = (share) => `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;
const scientific = (value) => Number(value.toPrecision(3)).toExponential().replace("+", "");

// An amount of money by the rules of market/money.py, with commas between the thousands.
function money(value, cents = false) {
  const size = Math.abs(value);
  if (size && !(size >= 1e-9 && size < 1e21)) return String(Number(value.toPrecision(6)));
  const rounded = (digits) => Number(value.toFixed(size ? Math.max(digits - 1 - Math.floor(Math.log10(size)), 2) : 0));
  const tidied = Math.abs(rounded(12) - value) <= 4 * Number.EPSILON * 2 ** Math.floor(Math.log2(size));
  const written = tidied || rounded(14) === value;
  const shown = rounded(tidied ? 12 : written ? 14 : 6) + 0;
  return shown.toLocaleString("en", { minimumFractionDigits: cents || !written || shown % 1 ? 2 : 0, maximumFractionDigits: 20 });
}

// If one amount has cents, the whole ones show theirs too.
function moneyColumn(values) {
  const cents = values.some((value) => money(value).includes("."));
  return values.map((value) => money(value, cents));
}

// A sum that keeps what each addition loses, so that many amounts still add up to the cent.
function sum(values) {
  let all = 0, lost = 0;
  for (const value of values) {
    const next = all + value;
    lost += Math.abs(all) >= Math.abs(value) ? all - next + value : value - next + all;
    all = next;
  }
  return Number.isFinite(all) ? all + lost : all;
}

// The key with the largest value, if there is any.
function largest(map, size = (value) => value) {
  let best, most = -Infinity;
  for (const [key, value] of map) if (size(value) > most) [best, most] = [key, size(value)];
  return best;
}

// A map's value for a key, made on first use.
function entry(map, key, make) {
  if (!map.has(key)) map.set(key, make());
  return map.get(key);
}

function amount(value) {
  if (typeof value !== "number") return value === null ? "∞" : String(value);
  if (Math.abs(value) >= 1e16) return scientific(value);
  if (Math.abs(value) >= 1000 || Number.isInteger(value)) return whole(Math.round(value));
  return Math.abs(value) >= 1 ? value.toFixed(2) : String(Number(value.toPrecision(3)));
}

// A price in passing: rounded as `amount` is, but never past its cents.
const priced = (value) => (Math.abs(value) >= 1000 && Math.abs(value) < 1e16 ? money(Number(value.toFixed(2))) : amount(value));

function duration(seconds) {
  if (seconds >= 1000) return `${whole(Math.round(seconds))}\u00a0s`;
  const [value, unit] = seconds < 1 ? [seconds * 1000, "ms"] : [seconds, "s"];
  return `${Number(value.toPrecision(3))}\u00a0${unit}`;
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Rebuild a node's children only when `content` differs, so that focus and open menus survive.
function fill(node, content, build) {
  const key = JSON.stringify(content);
  if (node.filledWith === key) return;
  Object.assign(node, { filledWith: key, inForce: undefined }); // A menu with new options must be set again.
  node.replaceChildren(...build(content));
}

// A mark is one character, or else the class of one that the style sheet draws. A small screen leaves out `more`.
function showLegend(place, entries) {
  fill(place, entries, () => entries.map(([mark, colour, text, more]) => {
    const sign = mark.length > 1 ? element("i", { className: mark }) : element("i", {}, mark);
    Object.assign(sign, { ariaHidden: true }).style.color = colour;
    return element("span", {}, sign, text, more ? element("span", { className: "more" }, more) : "");
  }));
}

const option = (text, value = text) => element("option", { value }, text);

function download(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

let messageTimer = 0;

function say(text, { error = false, lasting = false } = {}) {
  const box = byId("message");
  box.textContent = text;
  box.classList.toggle("error", error);
  clearTimeout(messageTimer);
  if (!lasting) messageTimer = setTimeout(() => box.replaceChildren(), error ? 8000 : 4000);
}
