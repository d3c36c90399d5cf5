// Plain words for an audience. A sentence is a list of strings, and of roles that show in their colours.

const ROLE_WORDS = new Map(Object.entries({
  lp: ["LP bounds", "rules out deals by pretending that bids can be split"],
  "lp-reordered": ["shuffled LP bounds", "LP bounds, with the bids in a random order"],
  "lp-plain": ["plain LP bounds", "LP bounds, with none of the short cuts"],
  clique: ["colouring", "rules out deals by grouping the bids that clash"],
  cut: ["cutting planes", "LP bounds, with extra rules to sharpen them"],
  trv: ["quick sums", "rules out deals by a rough, fast estimate"],
  core: ["re-selling", "takes back a few wins, and sells them again"],
  exact: ["shortlisting", "picks the best of the most promising bids"],
  tabu: ["swapping", "swaps promising bids in and out, very fast"],
  swap: ["shaking", "shakes the winners up, and lets them settle"],
  ghc: ["hill climbing", "lets in one bid at a time, while that gains"],
  bhc: ["steep climbing", "lets in the bid that gains most, again and again"],
  sa: ["annealing", "tries random swaps, and takes ever fewer losses"],
  casanova: ["random walking", "builds deals at random, with a taste for good bids"],
  zurel: ["rounding", "turns rough prices into a deal, and polishes it"],
  greedy: ["best first", "takes the best bids that still fit"],
  ad3: ["pricing", "finds prices that show how good a deal can be"],
  tighten: ["exact pricing", "works out how good one branch can be"],
  sweep: ["sweeping", "works through a narrow part from end to end"],
  lagrange: ["room by room", "prices what rooms share, and solves each room apart"],
  nag: ["racing", "races another agent through the same branch"],
}));

// Of the built-in policies and mechanisms.
const RIVAL_NOTES = new Map(Object.entries({
  adaptive: "each agent takes the role that promises the soonest proof",
  "adaptive-blind": "like adaptive, with no hints from the bids",
  fixed: "each agent keeps the role that it was dealt",
  random: "each agent picks its roles at random",
  cascade: "the roles take turns, the cheapest first",
  "two-phase": "first find a good deal, then prove it",
  threshold: "each agent keeps its role until it falls far behind",
  ucb: "the best role so far, with the benefit of the doubt",
  thompson: "roles are drawn by their chance of being best",
  exp3: "roles are drawn by their past rewards",
  auction: "the bids that are worth most together win",
  "first-come": "whoever asked first takes what is free",
  "item-by-item": "devices are sold one at a time",
  "posted-price": "each device has a price, which follows demand",
}));

const UNABLE = new Set(); // The roles that cannot work on this run's shared goods.
const OWN_NOTES = new Map(); // Of a user's plug-ins, from their docstrings.
const noteOn = (name) => OWN_NOTES.get(name) ?? RIVAL_NOTES.get(String(name).split("(")[0]) ?? "";

function roleWords(role) {
  const [name, note] = ROLE_WORDS.get(role) ?? [];
  if (name) return { name, title: capital(name), note };
  const [, weighted] = /^(greedy|ghc|bhc)[:-][\d.]+$/.exec(role) ?? [];
  return { name: String(role), title: String(role), note: ROLE_WORDS.get(weighted)?.[1] ?? OWN_NOTES.get(role) ?? "a role of your own" };
}

const roleName = (role) => (role ? roleWords(role).name : "an agent");
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const SMALL_NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
const spelled = (count, one, many = `${one}s`) => `${SMALL_NUMBERS[count] ?? whole(count)} ${count === 1 ? one : many}`;
const theRoom = ({ name }) => (/^[a-z][a-z ]+[a-z]{2}$/.test(name) ? `the ${name}` : name);
const theRooms = (building, rooms) => (rooms.length === 1 ? theRoom(building.rooms[rooms[0]]) : spelled(rooms.length, "room"));

function timesMore(ratio) {
  return ratio > 1000 ? "over 1,000 times more" : `${whole(Number(ratio.toPrecision(ratio < 1.95 || ratio >= 10 ? 2 : 1)))} times more`;
}

// How a search ended, after "the team".
function howItEnded({ status, seconds }) {
  if (status === "optimal") return `proved the best deal in ${duration(seconds)}`;
  if (status === "infeasible") return `proved in ${duration(seconds)} that no deal meets the rules`;
  if (status === "time_limit") return `ran out of time after ${duration(seconds)}, with no proof`;
  return `stopped after ${duration(seconds)}, with no proof`;
}

// A template tag. Its values are text, roles as { role }, or other sentences.
const sentence = (texts, ...values) => texts.flatMap((text, place) => [text, values[place] ?? ""]).flat().filter((piece) => piece !== "");

// A plug-in goes by its name, without its file.
const shortName = (name) => String(name).replace(/^.*\.py:/, "");

function showSentence(node, pieces) {
  fill(node, pieces, () => pieces.map((piece, place) => {
    const opens = !place || /\. $/.test(pieces[place - 1]);
    if (typeof piece !== "object") return opens ? capital(String(piece)) : String(piece);
    if ("name" in piece) return element("b", {}, piece.name);
    const named = element("b", { className: "role" }, roleWords(piece.role)[opens ? "title" : "name"]);
    named.style.setProperty("--role", roleColour(piece.role));
    return named;
  }));
}

// A sentence as text, for a tip.
const asText = (pieces) => pieces.map((piece) => (typeof piece === "object" ? piece.name ?? roleName(piece.role) : piece)).join("");
