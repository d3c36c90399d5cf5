// One solve: its tree, its jobs and switches, and which role works on which room.

const MOST_MARKS = 4000; // Of jobs, switches or progress points.

class Solve {
  constructor(time, { bids, goods, replayed = false }, agents) {
    Object.assign(this, { began: time, bids, goods, result: null, switched: 0, handed: 0, tender: false, trimmed: replayed });
    this.firstRoles = agents.map((agent) => agent.role);
    this.tree = new Tree();
    this.work = new Work();
    this.jobs = [];
    this.switches = [];
    this.progress = [];
    this.rooms = new Map(); // Of those that had a job: their `parts`, and the `latest` job's role.
    this.places = new Map(); // The node of each agent's last job.
    this.uncredited = [];
  }

  // Whether presolve alone has settled it.
  get plain() {
    return this.result?.status === "optimal" && !this.work.roles.size && !this.trimmed;
  }

  on_part({ part, bids, rooms }) {
    this.tree.turnTo(part);
    Object.assign(this.tree.part, { bids }, rooms && { rooms });
  }

  on_trimmed() {
    this.trimmed = true;
  }

  on_solved(result) {
    this.credit(this.jobs.at(-1)?.role);
    this.result = result;
    this.tree.turnToLargest();
  }

  on_progress(figures, time) {
    this.tender = "lower_bound" in figures;
    const [found, bound] = this.tender ? [figures.cost, figures.lower_bound] : [figures.revenue, figures.upper_bound];
    if (this.progress.length >= MOST_MARKS) this.progress = this.progress.filter((_, n) => n % 2 === 0);
    this.progress.push({ time, found, bound });
  }

  on_switch(change, time) {
    this.credit(change.previous);
    if (this.places.get(change.agent)?.part !== this.tree.part) this.places.set(change.agent, this.tree.part.root);
    this.switched += change.previous !== null;
    this.switches.push({ ...change, time });
    if (this.switches.length > MOST_MARKS) {
      const oldest = this.switches.shift();
      this.firstRoles[oldest.agent] = oldest.role;
    }
  }

  on_job(job, time) {
    const { part } = this.tree;
    // The job may just have closed its node. One that had none worked on the whole part.
    const closed = this.uncredited.find(([node]) => node.part === part && node.number === job.node)?.[0];
    this.places.set(job.agent, part.nodes.get(job.node) ?? closed ?? part.root);
    this.credit(job.role);
    this.jobs.push({ ...job, time });
    if (this.jobs.length > MOST_MARKS) this.jobs.shift();
    this.work.add(job, part);
    for (const number of part.rooms ?? []) {
      const room = entry(this.rooms, number, () => ({ parts: new Set() }));
      room.parts.add(part);
      Object.assign(room, { latest: job.role, part, longest: null });
    }
  }

  // It follows its job at once.
  on_handed(handed) {
    this.handed += handed.subtrees;
    if (handed.subtrees && this.jobs.length) (this.jobs.at(-1).handed ??= []).push(handed);
  }

  on_split({ node: number, children }) {
    const node = this.tree.find(number);
    if (!node) return;
    this.tree.branch(node, children);
    this.uncredited.push([node, "splitBy"]);
  }

  on_parts({ node: number, parts }) {
    const node = this.tree.find(number);
    if (!node) return;
    this.tree.split(node, parts);
    this.uncredited = []; // No role branched on the separator.
  }

  on_close({ node: number }) {
    const top = this.tree.find(number);
    if (top) for (const node of this.tree.close(top)) this.uncredited.push([node, "closedBy"]);
  }

  on_restart({ node = 0 }) {
    this.tree.restart(node);
  }

  // The board announces a change first, and the job or the switch that caused it straight after.
  credit(role) {
    if (!role) return;
    for (const [node, deed] of this.uncredited) node[deed] = role;
    this.uncredited = [];
  }

  // The role at work on a room's part, or once that is over the one that led it. Nothing, if it had no job.
  roleIn(number) {
    const room = this.rooms.get(number);
    return room && (this.result || room.part.root.closed ? this.work.leaderOf(this.partOf(number)) : room.latest);
  }

  // A room comes up in several parts if it is tied to others. This is the one at work, or else the one that took it longest.
  partOf(number) {
    const room = this.rooms.get(number);
    if (!room || !(this.result || room.part.root.closed)) return room?.part;
    return (room.longest ??= largest([...room.parts].map((part) => [part, this.work.parts.get(part).seconds / part.rooms.length])));
  }
}
