// The search tree, root at the top. A large one shows its largest subtrees, and sums up the rest.

const DEEPEST_SHOWN = 40;
const TRIANGLE_WIDTH = 3; // In leaves. It leaves room for its number.
const FALL = 700; // Milliseconds.

// With a `part`, only that, with its root ringed in the colour of `role`. `inParts` adds their number to the note.
function drawTree(s, model, { part, role, inParts } = {}) {
  const { solve } = model;
  if (!solve || solve.trimmed || solve.plain) s.legend([]);
  if (!solve) return s.empty(model.teamless ?? (model.round ? "The bids are being sorted." : "The tree appears when the first round closes."));
  if (solve.trimmed) return s.empty("The tree of this search was not kept.");
  if (solve.plain) return s.empty("The winners were plain with no search.");
  const { root } = part ?? solve.tree, workers = [...solve.places].filter(([agent]) => agent < MOST_LANES && model.roles[agent]);
  const opened = nodesToOpen(root, Math.floor(s.width / (0.7 * s.em)), workers.map(([, node]) => node));
  const { shown, leaves, depth } = layOut(root, opened);
  const gap = (s.width - 2.4 * s.em) / Math.max(leaves, 6);
  const level = Math.max(s.height - 5 * s.em, s.em) / Math.max(depth, 3);
  const radius = clamp(Math.min(0.4 * gap, 0.4 * level), 0.2 * s.em, 0.45 * s.em);
  for (const node of shown) glide(node, s.width / 2 + (node.column - leaves / 2) * gap, 1.7 * s.em + node.depth * level);
  for (const node of shown.slice(1)) drawBranch(s, node, root);
  if (role) s.circle(root.x, root.y, 1.9 * radius, null, roleColour(role), 0.6 * radius);
  for (const node of shown) drawNode(s, node, radius, opened.has(node), solve.tender);
  s.legend(treeLegend(shown, opened, [role, ...drawAgents(s, model, workers, new Set(shown), part ? null : root)]));
  for (const { x, y, size } of shown.filter((node) => node.size > 1 && !opened.has(node))) {
    s.text(BRIEFLY.format(size - 1), x, y + (heightOfTriangle(size) + 0.55) * s.em, { align: "center", size: 0.72, colour: INK });
  }
  const visited = sum([...solve.work.parts].filter(([one]) => !part || isBelow(one.root, root)).map(([, totals]) => totals.nodes));
  if (root.size === 1) drawUnshared(s, root, visited, role);
  const shared = root.size > 1 ? `${counted(root.size - 1, "branch", "branches")} shared` : `${counted(visited, "branch", "branches")} tried`;
  const parts = inParts && solve.tree.parts.size > 1 && counted(solve.tree.parts.size - 1, "part");
  return [part && counted(part.bids, "bid"), shared, parts, root.size > 1 && visited >= root.size && `${whole(visited)} tried`].filter(Boolean).join(" · ");
}

function isBelow(node, top) {
  while (node && node !== top) node = node.parent;
  return Boolean(node);
}

// A branch that was seen open falls off when it is ruled out, and leaves a pale trace.
function drawBranch(s, node, root) {
  const { parent, x, y } = node, middle = (parent.y + y) / 2;
  const stroke = (drop) => {
    s.trace([[parent.x, parent.y + drop]]);
    if (parent.apart) [[parent.x, middle], [x, middle], [x, y]].forEach(([across, down]) => s.pen.lineTo(across, down + drop));
    else s.pen.bezierCurveTo(parent.x, middle + drop, x, middle + drop, x, y + drop);
    s.finish(null, parent.apart ? INK : roleColour(parent.splitBy), parent.apart ? 1 : 1 + 0.2 * s.em * Math.sqrt(node.weight));
  };
  s.faded(node.closed && !root.closed ? 0.25 : 0.7, () => stroke(0));
  if (!node.closed) node.fell = null;
  else if (node.fell === null || (node.fell === undefined && !root.closed)) node.fell = performance.now();
  const share = (performance.now() - node.fell) / FALL;
  if (!node.closed || !(share < 1) || parent.apart || stillness.matches) return;
  s.faded(0.8 * (1 - share), () => stroke(5 * s.em * share ** 2));
  Surface.stale = true;
}

// Each agent stands at the node of its last job, or at the triangle that holds it. Returns their roles.
function drawAgents(s, { roles, solve }, workers, shown, top) {
  const crowds = new Map(), radius = 0.62 * s.em;
  for (const [agent, place] of workers) {
    let node = place;
    while (node && !shown.has(node)) node = node.parent;
    node ??= top; // Its branch has been dropped from the tree.
    if (node) entry(crowds, node, () => []).push(agent);
  }
  return [...crowds].flatMap(([node, agents]) => agents.map((agent, n) => {
    const pitch = Math.min(2.1 * radius, s.width / 2 / agents.length), colour = roleColour(roles[agent]);
    const mark = entry((solve.marks ??= new Map()), agent, () => ({}));
    glide(mark, clamp(node.x + (n - (agents.length - 1) / 2) * pitch, radius, s.width - radius), node.y - 0.95 * s.em);
    const change = solve.switches.findLast((one) => one.agent === agent && one.previous);
    if (mark.role && mark.role !== roles[agent]) mark.switched = performance.now();
    mark.role = roles[agent];
    s.targets.push({
      x: mark.x, y: mark.y, key: `agent ${agent}`, node: `${node.part.number}:${node.number}`,
      tell: () => [`Agent ${agent}: ${roleName(roles[agent])}`, "Its last job was on this branch", change && asText(switchInWords(change))].filter(Boolean).join("\n"),
    });
    const share = (performance.now() - mark.switched) / FALL;
    if (share < 1 && !stillness.matches) {
      s.faded(1 - share, () => s.circle(mark.x, mark.y, radius * (1 + 2.5 * share), null, colour, 3));
      Surface.stale = true;
    }
    s.circle(mark.x, mark.y, radius, colour, "#fff", 1.5);
    s.text(agent, mark.x, mark.y, { align: "center", size: 0.78, bold: true, colour: inkOn(colour) });
    return roles[agent];
  }));
}

// The board sees only the branches that an agent shares. A triangle stands for a search that shared none.
function drawUnshared(s, { x, y, closed, closedBy }, visited, role) {
  if (visited < 2) return s.empty(closed ? "It was settled with no need to branch." : "It has not branched.");
  const tall = Math.min(0.45 * s.height, 0.5 * s.width, 2.5 * s.em * Math.log10(10 * visited)), top = y + 0.7 * s.em, colour = roleColour(role ?? closedBy);
  s.polygon([[x, top], [x + 0.75 * tall, top + tall], [x - 0.75 * tall, top + tall]], `${colour}33`, colour, 2);
  s.empty(`${counted(visited, "branch", "branches")} were tried, and none had to be shared with the team.`, (top + tall + s.height) / 2);
}

// Of the roles and the rarer marks, only those that are drawn. `others` are the room's role, and the agents'.
function treeLegend(shown, opened, others) {
  const roles = new Set([...shown.map((node) => (opened.has(node) ? node.splitBy : node.closedBy ?? node.splitBy)), ...others].filter(Boolean));
  return [
    ...[...roles].sort().map((role) => ["■", roleColour(role), roleName(role)]),
    others.length > 1 && ["❶", INK, "an agent"],
    ["●", INK, "a choice"], ["✕", INK, "ruled out"], ["○", INK, "open"],
    shown.some((node) => node.size > 1 && !opened.has(node)) && ["▲", INK, "so many branches"],
    shown.some((node) => node.closed && !node.closedBy && !node.splitBy && !opened.has(node)) && ["✕", FAINT, "needed no search"],
    shown.some((node) => node.apart) && ["⊞", INK, "separate parts"],
    shown.some((node) => node.remembered) && ["◇", INK, "solved before"],
  ].filter(Boolean);
}

const heightOfTriangle = (size) => Math.min(0.5 + 0.4 * Math.log10(size), 2); // In ems.
const widthOfNode = (node) => (node.size > 1 ? TRIANGLE_WIDTH : 1);

// Opens the subtrees that hold agents, and then the largest, while the leaves still fit. Gives the children to show of each.
function nodesToOpen(root, mostLeaves, busy) {
  const [opened, frontier, above] = [new Map(), [root], new Set()];
  for (let node of busy) while ((node = node.parent)) above.add(node);
  root.depth = 0;
  for (let leaves = TRIANGLE_WIDTH; frontier.length; ) {
    const [node] = frontier.splice(largest(frontier.entries(), (one) => one.size + root.size * above.has(one)), 1);
    if (!node.children.length || node.depth >= DEEPEST_SHOWN) continue;
    const room = mostLeaves - leaves + TRIANGLE_WIDTH, fits = sum(node.children.map(widthOfNode)) <= room;
    if (!fits && (room < 4 * TRIANGLE_WIDTH || node.children.length < 5) && node !== root) continue;
    const children = fits ? node.children : fewOf(node, room, (child) => above.has(child) || busy.includes(child));
    opened.set(node, children);
    leaves += sum(children.map(widthOfNode)) - TRIANGLE_WIDTH;
    for (const child of children) {
      child.depth = node.depth + 1;
      if (child.children.length) frontier.push(child);
    }
  }
  return opened;
}

// The children that fit in half of the room, and a triangle for all the others.
function fewOf(node, room, isBusy) {
  const ranked = node.children.toSorted((a, b) => isBusy(b) - isBusy(a) || b.size - a.size);
  const kept = new Set(ranked.splice(0, clamp(Math.floor(room / 2 / TRIANGLE_WIDTH), 1, ranked.length - 1)));
  node.rest ??= { parent: node, part: node.part, number: `${node.number} rest`, children: [], weight: 0, isRest: true };
  Object.assign(node.rest, { size: 1 + sum(ranked.map((child) => child.size)), closed: node.closed || ranked.every((child) => child.closed) });
  return [...node.children.filter((child) => kept.has(child)), node.rest];
}

function layOut(root, opened) {
  const layout = { shown: [], leaves: 0, depth: 0 };
  (function visit(node) {
    layout.shown.push(node);
    layout.depth = Math.max(layout.depth, node.depth);
    const children = opened.get(node);
    if (children) {
      children.forEach(visit);
      node.column = (children[0].column + children.at(-1).column) / 2;
    } else {
      node.column = layout.leaves + widthOfNode(node) / 2;
      layout.leaves += widthOfNode(node);
    }
  })(root);
  return layout;
}

const BRIEFLY = new Intl.NumberFormat("en", { notation: "compact" });
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

// A new node grows out of its parent, and the others make way.
function glide(node, x, y) {
  node.x ??= node.parent?.x ?? x;
  node.y ??= node.parent?.y ?? y;
  const far = Math.hypot(x - node.x, y - node.y) > 0.5 && !stillness.matches;
  node.x += (x - node.x) * (far ? 0.35 : 1);
  node.y += (y - node.y) * (far ? 0.35 : 1);
  Surface.stale ||= far;
}

function drawNode(s, node, radius, opened, tender) {
  const { x, y } = node;
  if (node.remembered) s.diamond(x, y, radius, "#fff", INK, 1.2);
  else if (opened && node.apart) {
    s.box(x - radius, y - radius, 2 * radius, 2 * radius, "#fff", INK, 1.2);
    s.line([[x - radius, y], [x + radius, y]], INK);
    s.line([[x, y - radius], [x, y + radius]], INK);
  } else if (opened) s.circle(x, y, radius, roleColour(node.splitBy), "#fff");
  else if (node.size > 1) {
    const [half, tall] = [Math.max(1.1 * radius, 0.45 * s.em), s.em * heightOfTriangle(node.size)];
    const colour = roleColour(node.closedBy ?? node.splitBy);
    s.polygon([[x, y], [x + half, y + tall], [x - half, y + tall]], node.closed ? colour : "#fff", colour, 1.2);
  } else if (node.closed || node.parent?.closed) s.cross(x, y, 0.8 * radius, roleColour(node.closedBy), 0.5 * radius);
  else s.circle(x, y, radius, "#fff", INK, 1.5);
  s.targets.push({ x, y, key: `${node.part.number}:${node.remembered ? `${node.parent.part.number}:${node.parent.number}` : node.number}`, holds: opened ? 0 : node.size - 1, tell: () => describeNode(node, tender) });
}

// A tender's bounds on the board include premiums, so they would only mislead.
function describeNode(node, tender) {
  const { part, parent } = node;
  if (node.remembered) return `Part ${part.number}: ${counted(part.bids, "bid")}\nRemembered from another branch, so it is solved only once`;
  const below = `${counted(node.size - 1, "branch", "branches")} below`;
  if (node.isRest) return `The others here\n${below}`;
  return [
    !parent ? "The root: every possible deal"
      : node === part.root ? `Part ${part.number}: ${counted(part.bids, "bid")}`
      : `Branch ${node.number}: ${percent(node.weight)} of ${part.number ? `part ${part.number}` : "the tree"}`,
    node.bound !== null && !tender && `Nothing below it earns more than ${priced(node.bound)}`,
    node.size > 1 && (node.apart ? `It falls into parts that share no good; ${below}` : `Split by ${roleName(node.splitBy)}; ${below}`),
    node.closed ? `Ruled out by ${roleName(node.closedBy)}` : parent?.closed ? "Settled with no search" : "Still open",
  ].filter(Boolean).join("\n");
}
