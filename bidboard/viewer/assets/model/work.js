// What the roles and the agents did in a stretch of a solve, part by part.

const LEAST_CLOSED = 0.01; // Of a part. Below this its leader is whichever role had the most time.

const newTotals = () => ({ jobs: 0, seconds: 0, closed: 0, prunes: 0, gains: 0, nodes: 0 });

function addJob(totals, job) {
  totals.jobs += job.jobs ?? 1;
  totals.gains += job.gains ?? job.gain > 0;
  for (const key of ["seconds", "closed", "prunes", "nodes"]) totals[key] += job[key] ?? 0;
  return totals;
}

const busiest = (roles) => largest(roles, (totals) => totals.seconds);

class Work {
  constructor() {
    this.roles = new Map();
    this.parts = new Map(); // Each has its totals, and those of its `roles`.
    this.agents = new Map(); // Each has its totals, and the `roles` in which it finished a job.
  }

  add(job, part) {
    addJob(entry(this.roles, job.role, newTotals), job);
    const account = addJob(entry(this.parts, part, () => ({ ...newTotals(), roles: new Map() })), job);
    addJob(entry(account.roles, job.role, newTotals), job);
    addJob(entry(this.agents, job.agent, () => ({ ...newTotals(), roles: new Set() })), job).roles.add(job.role);
  }

  // The role that closed most of a part.
  leaderOf(part) {
    const { roles } = this.parts.get(part), best = largest(roles, (totals) => totals.closed);
    return roles.get(best).closed >= LEAST_CLOSED ? best : busiest(roles);
  }

  // The role that worked longest on parts that it led. `share` gives how much of each part counts.
  leader(parts = this.parts.keys(), share = () => 1) {
    const seconds = new Map();
    for (const part of parts) {
      const role = this.leaderOf(part);
      seconds.set(role, (seconds.get(role) ?? 0) + share(part) * this.parts.get(part).roles.get(role).seconds);
    }
    return largest(seconds);
  }

  // Two roles' totals on the parts where both worked and the first led. Parts differ too much to mix.
  compare(first, second) {
    const totals = [newTotals(), newTotals()];
    for (const [part, { roles }] of this.parts) {
      if (!roles.has(first) || !roles.has(second) || this.leaderOf(part) !== first) continue;
      [first, second].forEach((role, place) => addJob(totals[place], roles.get(role)));
    }
    return totals;
  }
}

const pace = ({ closed, seconds }) => closed / (seconds || Infinity);
