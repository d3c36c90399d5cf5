// The search tree, root at the top. A large one shows its largest subtrees, and sums up the rest.

const DEEPEST_SHOWN = 40;

// With a `part`, only that. A `plain` one names the roles in an audience's words.
function drawTree(s, model, { solve = model.solve, part, plain } = {}) {
  if (!solve || solve.trimmed) s.legend([]);
  if (!solve) return s.empty(model.teamless ?? "The tree appears when the first round closes.");
  if (solve.trimmed) return s.empty("This search is so long that a new tab no longer gets its tree.");
  const { pruned, parts } = solve.tree, { root } = part ?? solve.tree;
  if (solve.plain) return s.legend([]) ?? s.empty("The winners were plain with no search.");
  const opened = nodesToOpen(root, Math.floor(s.width / (0.55 * s.em)));
  const { shown, leaves, depth } = layOut(root, opened);
  s.legend(treeLegend(shown, opened, plain));
  const gap = (s.width - 2 * s.em) / Math.max(leaves, 6);
  const level = (s.height - 3.4 * s.em) / Math.max(depth, 3);
  const radius = clamp(Math.min(0.4 * gap, 0.4 * level), 0.2 * s.em, 0.45 * s.em);
  for (const node of shown) {
    glide(node, s.width / 2 + (node.column - (leaves - 1) / 2) * gap, 1.2 * s.em + node.depth * level);
  }
  for (const node of shown.slice(1)) {
    const { parent, x, y } = node, middle = (parent.y + y) / 2;
    s.faded(node.closed && !root.closed ? 0.3 : 0.7, () => {
      s.trace([[parent.x, parent.y]]);
      if (parent.apart) [[parent.x, middle], [x, middle], [x, y]].forEach((corner) => s.pen.lineTo(...corner));
      else s.pen.bezierCurveTo(parent.x, middle, x, middle, x, y);
      s.finish(null, parent.apart ? INK : roleColour(parent.splitBy), parent.apart ? 1 : 1 + 0.2 * s.em * Math.sqrt(node.weight));
    });
  }
  for (const node of shown) drawNode(s, node, radius, opened.has(node), solve.tender);
  if (root.size === 1) drawUnshared(s, root, part ? solve.work.parts.get(part).nodes : solve.visited);
  if (part) return `${counted(part.bids, "bid")} · ${counted(solve.work.parts.get(part).nodes, "branch", "branches")} tried`;
  if (plain) return `${counted(solve.visited, "branch", "branches")} tried`;
  const summed = shown.length < root.size ? ` (${shown.length} drawn)` : "";
  const inParts = parts.size > 1 ? ` · ${counted(parts.size - 1, "part")}` : "";
  return `${counted(root.size, "node")}${summed}${inParts} · ${whole(pruned)} pruned · ${whole(solve.visited)} visited`;
}

// The board sees only the branches that an agent shares. A triangle stands for a search that shared none.
function drawUnshared(s, { x, y, closed, closedBy }, visited) {
  if (visited < 2) return s.empty(closed ? "It was settled with no need to branch." : "It has not branched.");
  const tall = Math.min(0.45 * s.height, 0.5 * s.width, 2.5 * s.em * Math.log10(10 * visited)), top = y + 0.7 * s.em, colour = roleColour(closedBy);
  s.polygon([[x, top], [x + 0.75 * tall, top + tall], [x - 0.75 * tall, top + tall]], `${colour}33`, colour, 2);
  s.empty(`${counted(visited, "branch", "branches")} were tried, and none had to be shared with the team.`, (top + tall + s.height) / 2);
}

// Of the roles and the rarer marks, only those that are drawn.
function treeLegend(shown, opened, plain) {
  const roles = new Set(shown.map((node) => (opened.has(node) ? node.splitBy : node.closedBy ?? node.splitBy)).filter(Boolean));
  return [
    ...[...roles].sort().map((role) => ["■", roleColour(role), plain ? roleWords(role).name : role]),
    ["●", INK, plain ? "a choice" : "split"], ["✕", INK, plain ? "ruled out" : "pruned"], ["○", INK, "open"],
    shown.some((node) => node.size > 1 && !opened.has(node)) && ["▲", INK, "many nodes"],
    shown.some((node) => node.apart) && ["⊞", INK, "parts"],
    shown.some((node) => node.remembered) && ["◇", INK, "remembered"],
  ].filter(Boolean);
}

// Opens the largest subtree again and again, while the leaves still fit. Gives the children to show of each.
function nodesToOpen(root, mostLeaves) {
  const [opened, frontier] = [new Map(), [root]];
  root.depth = 0;
  for (let leaves = 1; frontier.length; ) {
    const [node] = frontier.splice(largest(frontier.entries(), (one) => one.size), 1), more = node.children.length - 1;
    if (more < 0 || node.depth >= DEEPEST_SHOWN || (node !== root && leaves + more > mostLeaves)) continue;
    const children = more < mostLeaves ? node.children : [...node.children].sort((a, b) => b.size - a.size).slice(0, Math.max(mostLeaves, 1));
    opened.set(node, children);
    leaves += children.length - 1;
    for (const child of children) {
      child.depth = node.depth + 1;
      if (child.children.length) frontier.push(child);
    }
  }
  return opened;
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
    } else node.column = layout.leaves++;
  })(root);
  return layout;
}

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
    const [half, tall] = [1.1 * radius, s.em * Math.min(0.5 + 0.4 * Math.log10(node.size), 2)];
    const colour = roleColour(node.closedBy ?? node.splitBy);
    s.polygon([[x, y], [x + half, y + tall], [x - half, y + tall]], node.closed ? colour : "#fff", colour, 1.2);
  } else if (node.closed || node.parent?.closed) s.cross(x, y, 0.8 * radius, roleColour(node.closedBy), 0.5 * radius);
  else s.circle(x, y, radius, "#fff", INK, 1.5);
  s.targets.push({ x, y, key: `${node.part.number}:${node.number}`, tell: () => describeNode(node, tender) });
}

// A tender's bounds on the board include premiums, so they would only mislead.
function describeNode(node, tender) {
  const { part, parent } = node;
  if (node.remembered) return `Part ${part.number}: ${counted(part.bids, "bid")}\nRemembered from another branch, so it is solved only once`;
  const within = part.number ? `part ${part.number}` : "the tree";
  const below = `${counted(node.size - 1, "node")} below`;
  return [
    !parent ? "The root: every possible set of winners"
      : node === part.root ? `Part ${part.number}: ${counted(part.bids, "bid")}`
      : `Node ${node.number}: ${percent(node.weight)} of ${within}`,
    node.bound !== null && !tender && `Nothing below it earns more than ${priced(node.bound)}`,
    node.size > 1 && (node.apart ? `It falls into parts that share no good; ${below}` : `Split by ${node.splitBy ?? "an agent"}; ${below}`),
    node.closed ? `Closed by ${node.closedBy ?? "an agent"}` : parent?.closed ? "Settled with no search" : "Still open",
  ].filter(Boolean).join("\n");
}
