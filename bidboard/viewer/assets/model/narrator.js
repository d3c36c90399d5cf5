// The running sentence. It is made from events alone, so a replay tells the same story.

const LOOK_BACK = 3; // Rounds. People take that long to get from one room to another.
const HOLD = { round: 2.5, deed: 1.5, shift: 5.5 }; // Simulated seconds before an ordinary round may replace a sentence.
const FIRST_NEWS = 0.02, NEWS_GROWTH = 5, LONGEST_SILENCE = 5; // For a single auction, in its seconds.
const PLAIN = "The best deal was so plain that it needed no search.";

class Narrator {
  constructor(model) {
    Object.assign(this, { model, pieces: null, label: "", heldUntil: -1 });
    this.stretch = null; // Of a single auction: the work since the last sentence, and what went before.
  }

  tell(label, pieces, heldUntil = -1) {
    Object.assign(this, { label, pieces, heldUntil });
  }

  on_intervention(deed, time) {
    this.tell(`At ${duration(time)}`, deedInWords(this.model, deed), time + HOLD.deed);
  }

  on_fault({ message }, time) {
    this.on_intervention({ message: `Something failed: ${message}` }, time);
  }

  on_award(_, time) {
    const { model } = this, now = model.digests.at(-1);
    if (!now) return;
    const led = model.digests.slice(0, -1).filter((digest) => digest.leader), before = led.at(-1);
    if (now.leader && before && before.leader !== now.leader) {
      const earlier = led.slice(-LOOK_BACK), reign = earlier.slice(earlier.findLastIndex(({ leader }) => leader !== before.leader) + 1);
      this.tell(`Round ${now.number}`, this.shift(reign, now, model.solve.work, whatChanged(model, reign[0], now)), time + HOLD.shift);
    } else if (time >= this.heldUntil) this.tell(`Round ${now.number}`, ordinaryRound(model, now), time + HOLD.round);
  }

  // A role has lost the lead that it had in `reign`. It says "so" only if a policy gave figures for its move.
  shift(reign, now, work, cause) {
    const { agents, solve } = this.model, [old, role] = [reign[0].leader, now.leader];
    const played = (agent) => reign.some(({ roles }) => roles[agent] === old);
    const left = now.roles.filter((present, agent) => present && present !== old && played(agent) && !agents[agent].pinned);
    const reasoned = solve.switches.some((change) => change.role === role && Object.keys(change.figures ?? {}).length);
    const move = left.length ? sentence`${spelled(left.length, "agent")} left ${{ role: old }}` : sentence`${{ role: old }} lost the lead`;
    return sentence`${cause && `${cause}, ${reasoned && left.length ? "so" : "and"} `}${move}: ${{ role }} ${evidence(work, role, old)}.`;
  }

  on_solve({ bids, goods }) {
    if (this.model.building) return;
    this.stretch = { work: new Work(), before: null, due: FIRST_NEWS };
    this.tell("", sentence`${counted(bids, "bid")} compete for ${counted(goods, "good")}. A team of agents looks for the best deal, and for a proof that it is.`);
  }

  on_job(job, time) {
    const { stretch, model: { solve } } = this;
    if (!stretch || !solve) return;
    stretch.work.add(job, solve.tree.part);
    const elapsed = time - solve.began, { work, before } = stretch;
    if (elapsed < stretch.due) return;
    const now = { leader: busiest(work.roles), roles: this.model.roles };
    const moved = before && before.leader !== now.leader;
    this.tell(`After ${roughly(elapsed)}`, moved ? this.shift([before], now, work, "") : sentence`${timeShare(work, now.leader)} of the team's time goes to ${{ role: now.leader }}. ${standing(solve)}`);
    this.stretch = { work: new Work(), before: now, due: Math.min(NEWS_GROWTH * elapsed, elapsed + LONGEST_SILENCE) };
  }

  on_solved(result) {
    if (!this.stretch) return;
    const leader = this.model.solve.work.leader();
    this.tell("The end", sentence`${leader && sentence`Led by ${{ role: leader }}, `}the team ${howItEnded(result)}.`);
  }

  on_winners({ winners, revenue, cost, status, cause }) {
    const { solve } = this.model, ended = solve?.plain ? ` ${PLAIN}` : solve?.result ? ` The team ${howItEnded(solve.result)}.` : "";
    const won = `${counted(winners.length, "bid wins", "bids win")}, ${cost === undefined ? `worth ${money(revenue)}` : `at a cost of ${money(cost ?? 0)}`}`;
    this.tell("The end", [status === "infeasible" ? `No deal meets the rules: ${cause}.` : `${cost === null ? "No way to buy every good was found" : won}.${ended}`]);
  }

  on_summary({ rounds, welfare, proved }) {
    const proofs = this.model.teamless || proved === undefined ? "" : ` The team proved the best deal in ${whole(proved)} of them.`;
    this.tell("The end", [`In ${counted(rounds, "round")}, people got a welfare of ${amount(welfare)} from the devices.${proofs}`]);
  }
}

// The most striking change in the building between two rounds, if there is one.
function whatChanged({ building }, before, now) {
  const changes = now.occupancy.map((count, room) => count - before.occupancy[room]);
  const room = largest(changes.entries(), (change) => Math.abs(change) + (change > 0) / 2);
  if (Math.abs(changes[room]) >= Math.max(4, 0.2 * sum(now.occupancy))) {
    const [was, is] = [before.occupancy[room], now.occupancy[room]];
    return `${theRoom(building.rooms[room])} ${is >= 2 * was ? "filled up" : is > was ? "got busier" : 4 * is <= was ? "emptied" : "thinned out"}`;
  }
  return now.phase === before.phase ? "" : `The phase “${now.phase}” began`;
}

// What speaks for a role against the one that led before.
function evidence(work, role, old) {
  const [ours, theirs] = work.compare(role, old), own = work.roles.get(role);
  if (pace(ours) >= 1.5 * pace(theirs) && ours.closed > 0) return `ruled out ${timesMore(pace(ours) / pace(theirs))} in the same time`;
  const closed = sum([...work.roles.values()].map((totals) => totals.closed));
  if (own.closed > closed / 2) return `did ${own.closed === closed ? "all" : `${percent(Math.min(own.closed / closed, 0.99))} of`} the ruling out`;
  return own.gains ? `found ${spelled(own.gains, "better deal")}` : `got ${timeShare(work, role)} of the team's time`;
}

const timeShare = ({ roles }, role) => percent(roles.get(role).seconds / sum([...roles.values()].map((totals) => totals.seconds)));

// An action's own message names roles as the code does.
function deedInWords({ building }, { action, values = {}, message }) {
  if (action === "pin" && values.role) return sentence`Agent ${values.agent} is pinned to ${{ role: values.role }}.`;
  if (action === "set") return sentence`The setting ${message}`;
  if (action !== "crowd") return [message];
  return [`${counted(values.count, "more person is", "more people are")} heading for ${theRoom(building.rooms[values.room] ?? { name: values.room })}.`];
}

// What is out of order, if it is enough to matter.
function troubles({ agents, broken, building, teamless }) {
  const down = teamless ? 0 : agents.filter(({ up }) => !up).length;
  const list = [broken.size > building.devices.length / 20 && `${spelled(broken.size, "device")} broken`, down && `${spelled(down, "agent")} down`].filter(Boolean);
  return list.length ? `With ${list.join(" and ")}, ` : "";
}

function ordinaryRound(model, now) {
  if (!now.bids) return ["Nobody bid in this round."];
  const served = `${troubles(model)}${whole(now.served.size)} of ${counted(now.wanting, "person", "people")} got devices`;
  if (model.teamless) return sentence`${served}, by the rule ${{ name: model.rule }}. It needs no search.`;
  if (!now.leader) return [now.status === "optimal" ? `${served}. ${PLAIN}` : `${served}. No agent finished a job, so the deal is a first guess.`];
  const rooms = new Map();
  for (const [room, role] of now.roomRoles) entry(rooms, role, () => []).push(room);
  const other = largest([...rooms].filter(([role]) => role !== now.leader), (list) => list.length);
  const where = (role) => theRooms(model.building, rooms.get(role));
  if (other && rooms.has(now.leader) && now.status === "optimal") {
    return sentence`${served}. ${{ role: now.leader }} solved ${where(now.leader)} and ${{ role: other }} solved ${where(other)}, in ${roughly(now.seconds)}.`;
  }
  return sentence`${served}. Led by ${{ role: now.leader }}, the team ${howItEnded(now)}.`;
}

function standing({ progress, tender }) {
  const { found, bound } = progress.at(-1) ?? {};
  if (typeof found !== "number" || typeof bound !== "number") return "It has no deal yet.";
  return tender ? `Its best deal costs ${money(found)}, and none can cost under ${money(bound)}.`
    : `Its best deal is worth ${money(found)}, and none can top ${money(bound)}.`;
}
