// What one run's events add up to. It is the same live and in a replay, and it draws nothing.

const MOST_ROUNDS = 500;
const MOST_DIGESTS = 40;

class Model {
  constructor() {
    Object.assign(this, { building: null, team: null, solve: null, award: null, round: null });
    Object.assign(this, { crowd: null, lastCrowd: null, summary: null, ending: null, clearing: false });
    Object.assign(this, { population: 0, ownAgents: [], roundEnded: 0, searched: null, rule: null, whatIf: null });
    this.changes = 0; // It counts the events, but for people's steps.
    this.agents = [];
    this.broken = new Set();
    this.removed = new Set();
    this.goals = [];
    this.rounds = [];
    this.digests = []; // What there is to tell of each recent round.
    this.interventions = [];
  }

  apply(time, kind, data) {
    if (kind !== "crowd") this.changes += 1;
    try {
      for (const listener of [this.solve, this]) listener?.[`on_${kind}`]?.(data, time);
    } catch (error) {
      console.warn(`An event of the kind ${kind} is malformed, and is left out.`, error);
    }
  }

  get solving() {
    return this.clearing || (this.solve !== null && !this.solve.result);
  }

  /** What to say in place of a solve, if the team has none to do. */
  get teamless() {
    return this.rule && `The ${this.rule} rule needs no search.`;
  }

  // Each agent's role. One that is down has none, and one that is pinned has that role unless it cannot work.
  get roles() {
    return this.agents.map(({ up, pinned, strayed, role }) => (up && !this.rule ? (!strayed && !UNABLE.has(pinned) && pinned) || role : null));
  }

  // What there is to tell of the present round, once it has its awards.
  get digest() {
    return this.clearing ? undefined : this.digests.at(-1);
  }

  // The time of the search that began at this close. Every figure of a round's time comes from here.
  searchTime(close) {
    return this.searched?.time >= close ? this.searched.seconds : 0;
  }

  // The rounds that are over, and the present one as far as its awards tell.
  get roundsSoFar() {
    const { digest, award, rounds } = this;
    if (!digest || digest.number === rounds.at(-1)?.round) return rounds;
    const { number: round, began: time, bids, status, seconds: search, revenue } = digest;
    return [...rounds, { round, time, bids, status, search, revenue, winners: award.winners.length, length: Infinity }];
  }

  agent(number) {
    while (this.agents.length <= Math.min(number, 4096)) {
      this.agents.push({ role: null, up: true, pinned: null, rooms: [] });
    }
    return this.agents[number];
  }

  nameOf(bidder) {
    if (bidder === GUEST) return "You";
    return bidder >= 0 ? `Person ${bidder}` : this.ownAgents[GUEST - 1 - bidder] ?? `Agent of the scenario ${GUEST - bidder}`;
  }

  goalColour(goal) {
    return MUTED[Math.max(this.goals.indexOf(goal), 0) % MUTED.length];
  }

  // The number of the room that holds a point, or else of the nearest.
  roomAt({ x, y }, guess = 0) {
    const { rooms } = this.building;
    const outside = (room) => Math.max(room.x - x, x - room.x - room.width, room.y - y, y - room.y - room.height);
    return rooms[guess] && outside(rooms[guess]) <= 0 ? guess : largest(rooms.entries(), (room) => -outside(room));
  }

  // How many people each room holds.
  occupancy() {
    const counts = this.building.rooms.map(() => 0);
    for (const { room } of this.crowd?.people.values() ?? []) counts[room] += 1;
    return counts;
  }

  on_building({ name, rooms, doors, devices }) {
    // Floors are drawn one below the other, with the highest first.
    const floors = [...new Set(rooms.map((room) => room.floor ?? 0))].sort((a, b) => b - a);
    const depth = 1.15 * (Math.max(...rooms.map((room) => room.y + room.height)) - Math.min(...rooms.map((room) => room.y)));
    this.laidOut = (y, floor) => y + depth * Math.max(floors.indexOf(floor), 0);
    this.building = {
      name, devices: [], kinds: [],
      rooms: rooms.map((room) => ({ ...room, y: this.laidOut(room.y, room.floor) })),
      doors: doors.map(([x, y, floor]) => [x, this.laidOut(y, floor)]),
    };
    devices.forEach((facts, device) => this.on_new_device({ ...facts, device }));
  }

  on_new_device({ device, ...facts }) {
    const { devices, kinds } = this.building;
    facts.y = this.laidOut(facts.y, facts.floor);
    devices[device] = { ...facts, room: this.roomAt(facts, devices[device - 1]?.room) };
    if (!kinds.includes(facts.kind)) kinds.push(facts.kind);
  }

  on_capacity({ device, capacity }) {
    this.building.devices[device].capacity = capacity;
  }

  on_device({ device, working, removed }) {
    if (removed) this.removed.add(device);
    this.broken[working || removed ? "delete" : "add"](device);
  }

  on_bidders({ strategies, own_agents: names }) {
    Object.assign(this, { population: strategies.length, ownAgents: names });
  }

  on_crowd({ phase, people }, time) {
    const places = new Map();
    for (const [number, x, own, goals, floor] of people) {
      const y = this.laidOut(own, floor);
      places.set(number, { x, y, goals, room: this.roomAt({ x, y }, this.crowd?.people.get(number)?.room) });
      for (const goal of goals) if (!this.goals.includes(goal)) this.goals.push(goal);
    }
    this.lastCrowd = this.crowd;
    this.crowd = { time, phase, people: places };
  }

  on_team(team) {
    team.roles.forEach(roleColour);
    team.agents.forEach((agent, number) => Object.assign(this.agent(number), agent.pinned !== this.agent(number).pinned && { strayed: false }, agent));
    this.team = team;
  }

  on_outage({ part, number, up }) {
    if (part === "solver") this.agent(number).up = up;
  }

  on_intervention(deed, time) {
    this.interventions = [...this.interventions.slice(-19), [time, deed.message, deed]];
  }

  on_fault({ message }, time) {
    this.on_intervention({ message: `Something failed: ${message}`, failed: true }, time);
  }

  on_what_if({ deed, failed, ...figures }) {
    if (JSON.stringify(deed) !== JSON.stringify(this.whatIf?.deed)) this.whatIf = { deed, rounds: new Map() };
    if (failed) this.whatIf.failed = failed;
    else this.whatIf.rounds.set(figures.round, figures);
  }

  on_round_start({ round, bids }, time) {
    this.round = { number: round, bids, began: time, crowd: this.crowd, occupancy: this.occupancy() };
    Object.assign(this, { clearing: true, solve: null });
  }

  on_solve(data, time) {
    this.agent(data.agents - 1);
    Object.assign(this, { solve: new Solve(time, data, this.agents), rule: null });
    for (const agent of this.agents) agent.rooms = [];
  }

  on_solved({ seconds }, time) {
    this.searched = { seconds, time };
  }

  on_part({ part, rooms }) {
    // Older recordings do not say where a part is, but the whole auction is wherever people are.
    const whole = this.solve?.tree.part;
    if (whole && !part && !rooms && this.round) whole.rooms ??= this.round.occupancy.flatMap((count, room) => (count ? [room] : []));
  }

  on_switch({ agent, role }) {
    const { pinned } = this.agent(agent);
    Object.assign(this.agent(agent), { role, strayed: Boolean(pinned) && role !== pinned, rooms: this.solve?.tree.part.rooms ?? [] });
  }

  // A job may have begun before its agent was pinned.
  on_job(job) {
    const { strayed, pinned } = this.agent(job.agent);
    this.on_switch(job);
    this.agent(job.agent).strayed = Boolean(strayed) && job.role !== pinned;
  }

  on_winners(ending) {
    Object.assign(this, { ending, rule: this.solve ? null : "greedy" });
  }

  on_award({ round, winners, losers, offers = [], unbid, mechanism = "auction", status }) {
    // The page follows who gets the devices. Older recordings name only the bidder.
    [winners, losers, offers] = [winners, losers, offers].map((list) =>
      list.map((bid) => ({ ...bid, bidder: bid.person ?? bid.bidder })));
    const holders = new Map(); // For each device that is sold, its winners and their units.
    for (const win of winners) {
      win.devices.forEach((device, place) => entry(holders, device, () => []).push({ win, units: win.units?.[place] ?? 1 }));
    }
    const served = new Set(winners.map((win) => win.bidder).filter((bidder) => bidder >= 0));
    this.award = { round, winners, losers, offers, holders, served };
    this.unbid = unbid && new Map(unbid.map(([person, ...why]) => [person, why]));
    this.clearing = false;
    if (!this.round) return;
    // An auction with critical payments picks its winners greedily.
    if (!this.solve) this.rule = mechanism === "auction" ? "greedy" : mechanism;
    const digest = this.digested(this.solve?.result?.status ?? status);
    this.digests = [...this.digests.slice(1 - MOST_DIGESTS), Object.assign(digest, { shift: shiftIn(this, digest) })];
  }

  digested(status) {
    const { solve, award: { served, winners, offers }, round: { crowd, ...round } } = this;
    const wanting = [...(crowd?.people ?? [])].filter(([number, { goals }]) => goals.length && !served.has(number));
    return {
      ...round, status, served,
      seconds: this.searchTime(round.began),
      revenue: sum(winners.map((win) => win.price)),
      phase: crowd?.phase,
      wanting: served.size + wanting.length,
      bidders: new Set(offers.map((offer) => offer.bidder)),
      leader: solve?.work.leader(),
      roles: this.roles,
      agents: solve?.work.agents ?? new Map(),
      roomRoles: new Map([...(solve?.rooms.keys() ?? [])].map((room) => [room, solve.roleIn(room)])),
    };
  }

  on_round(round, time) {
    const length = time - Math.max(round.time, this.roundEnded); // Its measures were taken over this time.
    this.rounds = [...this.rounds.slice(1 - MOST_ROUNDS), { ...round, length, search: this.searchTime(round.time) }];
    this.roundEnded = time;
  }

  on_summary(summary) {
    this.summary = summary;
  }
}
