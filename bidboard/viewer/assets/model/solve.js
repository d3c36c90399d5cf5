// One solve: its tree, its jobs and switches, and which role works on which room.

const MOST_MARKS = 4000; // Of jobs, switches or progress points.

class Solve {
  constructor(time, { bids, goods }, agents) {
    Object.assign(this, { began: time, bids, goods, result: null, visited: 0, switched: 0, handed: 0, tender: false, trimmed: false });
    this.firstRoles = agents.map((agent) => agent.role);
    this.tree = new Tree();
    this.work = new Work();
    this.jobs = [];
    this.switches = [];
    this.progress = [];
    this.rooms = new Map(); // Of those that had a job: their `parts`, and the `latest` job's role.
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
    this.switched += change.previous !== null;
    this.switches.push({ ...change, time });
    if (this.switches.length > MOST_MARKS) {
      const oldest = this.switches.shift();
      this.firstRoles[oldest.agent] = oldest.role;
    }
  }

  on_job(job, time) {
    const { part } = this.tree;
    this.credit(job.role);
    this.visited += job.nodes;
    this.jobs.push({ ...job, time });
    if (this.jobs.length > MOST_MARKS) this.jobs.shift();
    this.work.add(job, part);
    for (const number of part.rooms ?? []) {
      const room = entry(this.rooms, number, () => ({ parts: new Set() }));
      room.parts.add(part);
      Object.assign(room, { latest: job.role, part, leader: null });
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

  // The role at work on a room, or once that is over the one that led it. Nothing, if it had no job.
  roleIn(number) {
    const room = this.rooms.get(number);
    if (!room || !(this.result || room.part.root.closed)) return room?.latest;
    return (room.leader ??= this.work.leader(room.parts, (part) => 1 / part.rooms.length));
  }

  // A room comes up in several parts if it is tied to others. This is the one that took it longest.
  partOf(number) {
    const parts = [...(this.rooms.get(number)?.parts ?? [])];
    return largest(parts.map((part) => [part, this.work.parts.get(part).seconds / part.rooms.length]));
  }
}
