// The search tree, root at the top. A large one shows its largest subtrees, and sums up the rest.

const DEEPEST_SHOWN = 40;

function drawTree(s, model) {
  const solve = model.solve;
  s.legend([
    ...[...(solve?.roles.keys() ?? [])].map((role) => ["■", roleColour(role), role]),
    ["●", INK, "split"], ["✕", INK, "pruned"], ["○", INK, "open"], ["▲", INK, "many nodes"],
  ]);
  if (!solve) return s.empty("The tree appears when the first round closes.");
  const { root, pruned } = solve.tree;
  const opened = nodesToOpen(root, Math.floor(s.width / (0.55 * s.em)));
  const { shown, leaves, depth } = layOut(root, opened);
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
      s.pen.bezierCurveTo(parent.x, middle, x, middle, x, y);
      s.finish(null, roleColour(parent.splitBy), 1 + 0.2 * s.em * Math.sqrt(node.weight));
    });
  }
  for (const node of shown) drawNode(s, node, radius, opened.has(node));
  if (root.size === 1) s.empty(root.closed ? "Proved at the root, with no split." : `The root ${solve.result ? "was never" : "is not yet"} split.`);
  const summed = shown.length < root.size ? ` (${shown.length} drawn)` : "";
  return `${counted(root.size, "node")}${summed} · ${whole(pruned)} pruned · ${whole(solve.visited)} visited`;
}

// Opens the largest subtree again and again, while the leaves still fit.
function nodesToOpen(root, mostLeaves) {
  const [opened, frontier] = [new Set(), [root]];
  for (let leaves = 1; frontier.length; ) {
    let largest = 0;
    frontier.forEach((node, place) => (largest = node.size > frontier[largest].size ? place : largest));
    const [node] = frontier.splice(largest, 1), more = node.children.length - 1;
    if (more < 0 || node.depth >= DEEPEST_SHOWN || (node !== root && leaves + more > mostLeaves)) continue;
    opened.add(node);
    leaves += more;
    for (const child of node.children) if (child.children.length) frontier.push(child);
  }
  return opened;
}

function layOut(root, opened) {
  const layout = { shown: [], leaves: 0, depth: 0 };
  (function visit(node) {
    layout.shown.push(node);
    layout.depth = Math.max(layout.depth, node.depth);
    if (opened.has(node)) {
      node.children.forEach(visit);
      node.column = (node.children[0].column + node.children.at(-1).column) / 2;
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

function drawNode(s, node, radius, opened) {
  const { x, y } = node;
  if (opened) s.circle(x, y, radius, roleColour(node.splitBy), "#fff");
  else if (node.size > 1) {
    const [half, tall] = [1.1 * radius, s.em * Math.min(0.5 + 0.4 * Math.log10(node.size), 2)];
    const colour = roleColour(node.closedBy ?? node.splitBy);
    s.polygon([[x, y], [x + half, y + tall], [x - half, y + tall]], node.closed ? colour : "#fff", colour, 1.2);
  } else if (node.closed) s.cross(x, y, 0.8 * radius, roleColour(node.closedBy), 0.5 * radius);
  else s.circle(x, y, radius, "#fff", INK, 1.5);
  s.targets.push({ x, y, key: node.number, tell: () => describeNode(node) });
}

function describeNode(node) {
  return [
    node.parent ? `Node ${node.number}: ${percent(node.weight)} of the tree` : "The root: every possible set of winners",
    node.bound !== null && `Nothing below it earns more than ${amount(node.bound)}`,
    node.size > 1 && `Split by ${node.splitBy ?? "an agent"}; ${counted(node.size - 1, "node")} below`,
    node.closed ? `Closed by ${node.closedBy ?? "an agent"}` : "Still open",
  ].filter(Boolean).join("\n");
}
