// One solve's tree, built from events. Each part numbers its own nodes, and hangs below the first split that holds it.

const FULL_TREE = 5000; // Past this many nodes, a closed subtree keeps only its size.

class Tree {
  constructor() {
    this.parts = new Map();
    this.turnTo(0);
  }

  // The top of what is shown. In some recordings parts come one after another, with no split above them.
  get root() {
    return topOf(this.part.root);
  }

  turnTo(number) {
    this.part = this.partNumbered(number);
  }

  turnToLargest() {
    for (const part of this.parts.values()) {
      if (!part.root.parent && part.root.size > this.root.size) this.part = part;
    }
  }

  partNumbered(number) {
    if (!this.parts.has(number)) {
      const part = { number, nodes: new Map() };
      part.root = newNode(part, null, { node: 0, bound: null, weight: 1 });
      this.parts.set(number, part);
    }
    return this.parts.get(number);
  }

  // An open node of the present part.
  find(number) {
    const node = this.part.nodes.get(number);
    return node?.closed ? undefined : node;
  }

  branch(node, children) {
    adopt(node, children.map((child) => newNode(node.part, node, child)));
  }

  split(node, parts) {
    const top = topOf(node);
    node.apart = true;
    adopt(node, parts.map(({ part: number, bids, revenue, bound }) => {
      const part = Object.assign(this.partNumbered(number), { bids }), root = part.root;
      if (topOf(root) === top) return { part, remembered: true, parent: node, bound, weight: 1, children: [], size: 1 };
      if (root.parent) adopt(root.parent, root.parent.children.filter((child) => child !== root), -root.size);
      return Object.assign(root, { parent: node, bound, closed: root.closed || bound <= revenue });
    }));
  }

  // Returns the nodes that this closes. A part may stand in other splits too, so it stays as it is.
  close(top) {
    const closed = [];
    for (const pending = [top]; pending.length; ) {
      const node = pending.pop();
      if (node.closed) continue;
      node.closed = true;
      if (node.number) node.part.nodes.delete(node.number);
      closed.push(node);
      if (!node.apart) for (const child of node.children) pending.push(child);
    }
    const size = this.root.size;
    if (size > FULL_TREE && top.size < size / 50) top.children = [];
    return closed;
  }

  restart(number) {
    const node = this.part.nodes.get(number);
    if (!node) return;
    for (const child of node.children) child.parent = null;
    adopt(node, [], 1 - node.size);
    Object.assign(node, { closed: false, apart: false, splitBy: null, closedBy: null });
  }
}

function newNode(part, parent, { node: number, bound, weight }) {
  const node = { part, number, parent, bound, weight, children: [], size: 1, closed: false };
  part.nodes.set(number, node);
  return node;
}

function adopt(node, children, growth = sum(children.map((child) => child.size))) {
  node.children = children;
  for (let above = node; above; above = above.parent) above.size += growth;
}

function topOf(node) {
  while (node.parent) node = node.parent;
  return node;
}
