// Colours, wording and small helpers. Names from a run only ever reach the page as text.

const INK = "#1c2430", SOFT = "#566070", FAINT = "#aab3c0", RULE = "#e3e7ed", ALARM = "#b3261e";
const GUEST = -1;

// Roles have the colours of scenarios/colours.py, as in reports. Goals have Tol's muted ones.
const ROLE_COLOURS = new Map(Object.entries(PALETTE.roles));
const MUTED = ["#332288", "#117733", "#882255", "#3d9c8c", "#8a8a2b", "#cc6677", "#aa4499", "#4f93b8"];

const ROLE_NOTES = new Map([
  ["lp", "searches under a linear relaxation's bound"],
  ["clique", "searches under a colouring bound, which suits dense conflicts"],
  ["cut", "searches under a relaxation that it cuts down, which suits many goods with few rivals"],
  ["trv", "searches under a trivial bound, fast but loose"],
  ["core", "frees a few winners' goods, and sells them again to the most promising bids"],
  ["exact", "finds the best winners among the most promising bids"],
  ["tabu", "swaps promising bids in and out, millions of times"],
  ["swap", "shakes the winners up, and lets them settle ever more gently"],
  ["ghc", "swaps one bid in at a time, as long as that gains"],
  ["sa", "swaps bids in at random, and takes ever fewer losses"],
  ["greedy", "takes the best bids that fit"],
  ["ad3", "finds prices for the goods, which lower the bound"],
  ["sweep", "solves a narrow part from one end to the other, with no search"],
  ["tighten", "lowers one node's bound"],
  ["nag", "races another agent on its node"],
]);

function roleColour(role) {
  if (!role) return FAINT;
  if (!ROLE_COLOURS.has(role)) {
    const start = sum([...role].map((letter) => letter.codePointAt(0))) % PALETTE.spare.length;
    const turn = [...PALETTE.spare.slice(start), ...PALETTE.spare.slice(0, start)];
    ROLE_COLOURS.set(role, turn.find((colour) => ![...ROLE_COLOURS.values()].includes(colour)) ?? turn[0]);
  }
  return ROLE_COLOURS.get(role);
}

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const whole = (value) => value.toLocaleString("en");
const counted = (count, one, many = `${one}s`) => `${whole(count)} ${count === 1 ? one : many}`;
const percent = (share) => `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;
const personName = (number) => (number === GUEST ? "You" : number < 0 ? `Scenario agent ${GUEST - number}` : `Person ${number}`);

function amount(value) {
  if (typeof value !== "number") return value === null ? "∞" : String(value);
  if (Math.abs(value) >= 1000 || Number.isInteger(value)) return whole(Math.round(value));
  return Math.abs(value) >= 1 ? value.toFixed(2) : String(Number(value.toPrecision(3)));
}

function duration(seconds) {
  const [value, unit] = seconds < 1 ? [seconds * 1000, "ms"] : [seconds, "s"];
  return `${Number(value.toPrecision(3))} ${unit}`;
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
  node.filledWith = key;
  node.replaceChildren(...build(content));
}

let messageTimer = 0;

function say(text, { error = false, lasting = false } = {}) {
  const box = byId("message");
  box.textContent = text;
  box.classList.toggle("error", error);
  clearTimeout(messageTimer);
  if (!lasting) messageTimer = setTimeout(() => box.replaceChildren(), error ? 8000 : 4000);
}
