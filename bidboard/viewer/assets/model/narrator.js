// What the page says. It is made from the model at each frame, as the pictures are, so it cannot lag behind them.

const LOOK_BACK = 3; // Rounds. People take that long to get from one room to another.
const RECENT = { seconds: 6, rounds: 3 }; // For how long, at least, a deed or a new leader is still worth a line.
const PLAIN = "The best deal was so plain that it needed no search.";

// The label and the pieces of the headline.
function headline(model, state) {
  const { building, round, digest, solve, summary } = model;
  if (!state.sides) return ["", ["Getting ready. The very first start compiles the solver, which can take a minute."]];
  if (state.finished && state.cut_off) return ["Cut off", ["The recording stops here, before the end of the run."]];
  if (summary) return ["The end", [ofTheRun(model)]];
  if (!building) return ofTheAuction(model, state);
  if (!round) return ["", ["People bid for the devices around them. Every round, a team of agents works out who gets which."]];
  const label = `Round ${round.number}`;
  if (digest) return [label, sentence`${digest.shift ?? ofTheRound(model, digest)}${troubles(model)}`];
  if (solve?.result) return [label, [`The team ${howItEnded(solve.result)}. The payments are next.`]];
  return [label, [model.teamless ? `${counted(round.bids, "bid")} came in.` : `${searching(model, round.bids)}${troubles(model)}`]];
}

function searching({ agents }, bids) {
  const up = agents.filter((agent) => agent.up).length;
  return agents.length && !up ? `No agent is left to search the ${counted(bids, "bid")}.` : `The team searches ${counted(bids, "bid")} for the best deal.`;
}

function ofTheRun({ summary: { rounds, welfare, proved }, teamless }) {
  const proofs = teamless || proved === undefined ? "" : ` The team proved the best deal in ${whole(proved)} of them.`;
  return `In ${counted(rounds, "round")}, people got a welfare of ${amount(welfare)} from the devices.${proofs}`;
}

function ofTheRound(model, now) {
  if (!now.bids) return ["Nobody bid in this round."];
  const served = `${whole(now.served.size)} of ${counted(now.wanting, "person", "people")} got devices`;
  if (model.teamless) return sentence`${served}, by the rule ${{ name: model.rule }}. It needs no search.`;
  if (model.solve.trimmed) return [`${served}. The team ${howItEnded(now)}.`];
  if (!now.leader) return [now.status === "optimal" ? `${served}. ${PLAIN}` : `${served}. No agent finished a job, so the deal is a first guess.`];
  const rooms = roomsByRole(now.roomRoles), other = [...rooms.keys()].find((role) => role !== now.leader);
  const where = (role) => theRooms(model.building, rooms.get(role));
  if (other && rooms.has(now.leader) && now.status === "optimal") {
    return sentence`${served}. ${{ role: now.leader }} solved ${where(now.leader)} and ${{ role: other }} solved ${where(other)}, in ${duration(now.seconds)}.`;
  }
  return sentence`${served}. Led by ${{ role: now.leader }}, the team ${howItEnded(now)}.`;
}

// From pairs of a room and its role. The role with most rooms is first.
function roomsByRole(pairs) {
  const rooms = new Map();
  for (const [room, role] of pairs) entry(rooms, role, () => []).push(room);
  return new Map([...rooms].sort(([, a], [, b]) => b.length - a.length));
}

// What is out of order at this moment, if it is enough to matter.
function troubles({ agents, broken, building, teamless }) {
  const down = teamless ? 0 : agents.filter(({ up }) => !up).length;
  const list = [
    broken.size > building.devices.length / 20 && `${spelled(broken.size, "device is", "devices are")} broken`,
    down && `${spelled(down, "agent is", "agents are")} down`,
  ].filter(Boolean);
  return list.length ? ` Now ${list.join(" and ")}.` : "";
}

// The sentence for a round in which another role has taken the lead. It says "so" only if a policy gave figures for its move.
function shiftIn(model, now) {
  const led = model.digests.filter((digest) => digest.leader).slice(-LOOK_BACK), [old, role] = [led.at(-1)?.leader, now.leader];
  if (!role || !old || old === role) return null;
  const { agents, solve } = model, reign = led.slice(led.findLastIndex(({ leader }) => leader !== old) + 1);
  const before = reign.at(-1), cause = whatChanged(model, before, now, "") || whatChanged(model, reign[0], now, "had ");
  const left = now.roles.filter((present, agent) => present && present !== old && before.roles[agent] === old && !agents[agent].pinned);
  const reasoned = solve.switches.some((change) => change.role === role && Object.keys(change.figures ?? {}).length);
  const move = left.length ? sentence`${spelled(left.length, "agent")} left ${{ role: old }}` : sentence`${{ role: old }} lost the lead`;
  return sentence`${cause && `${cause}, ${reasoned && left.length ? "so" : "and"} `}${move}: ${{ role }} ${evidence(solve.work, role, old)}.${now.status === "optimal" ? "" : " It has no proof."}`;
}

// The most striking change in the building between two rounds, if there is one. `had` dates an earlier one.
function whatChanged({ building }, before, now, had) {
  const changes = now.occupancy.map((count, room) => count - before.occupancy[room]);
  const room = largest(changes.entries(), (change) => Math.abs(change) + (change > 0) / 2);
  if (Math.abs(changes[room]) >= Math.max(4, 0.2 * sum(now.occupancy))) {
    const [was, is] = [before.occupancy[room], now.occupancy[room]];
    return `${theRoom(building.rooms[room])} ${had}${is >= 2 * was ? "filled up" : is > was ? "got busier" : 4 * is <= was ? "emptied" : "thinned out"}`;
  }
  return now.phase === before.phase ? "" : `The phase “${now.phase}” ${had ? "had begun" : "began"}`;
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

function ofTheAuction(model, state) {
  const { solve, ending } = model, [, failure, last] = model.interventions.at(-1) ?? [];
  if (ending) return ["The end", [ofTheWinners(model)]];
  if (state.finished && last?.failed) return ["The end", [failure]];
  if (!solve) return ["", ["The bids are in."]];
  if (solve.result) {
    const leader = solve.work.leader(), over = state.finished;
    return [over ? "The end" : "The search is over", sentence`${leader && sentence`Led by ${{ role: leader }}, `}the team ${howItEnded(solve.result)}.${over ? "" : " Ties and payments are next."}`];
  }
  const role = busiest(solve.work.roles);
  if (!role) return ["", [`${counted(solve.bids, "bid")} compete for ${counted(solve.goods, "good")}. A team of agents looks for the best deal, and for a proof that it is.`]];
  return [`After ${duration(elapsedIn(solve, state.now))}`, sentence`${timeShare(solve.work, role)} of the team's time has gone to ${{ role }}. ${standing(solve)}`];
}

function ofTheWinners({ solve, ending: { winners, revenue, cost, status, cause, payments } }) {
  if (status === "infeasible") return `No deal meets the rules: ${cause}.`;
  const won = `${counted(winners.length, "bid wins", "bids win")}, ${cost === undefined ? `worth ${money(revenue)}` : `at a cost of ${money(cost ?? 0)}`}`;
  const greedy = payments === "critical" && status !== "optimal" ? " Critical payments pick the winners greedily, so these need not be the best deal." : "";
  const ended = solve?.plain ? ` ${PLAIN}` : solve?.result ? ` The team ${howItEnded(solve.result)}.` : greedy;
  return `${cost === null ? "No way to buy every good was found" : won}.${ended}`;
}

function standing({ progress, tender }) {
  const { found, bound } = progress.at(-1) ?? {};
  if (typeof found !== "number" || typeof bound !== "number") return "It has no deal yet.";
  return tender ? `Its best deal costs ${money(found)}, and none can cost under ${money(bound)}.`
    : `Its best deal is worth ${money(found)}, and none can top ${money(bound)}.`;
}

// The line below the headline: what a deed has changed, or else a recent deed or change of leader with its time.
function sideline(model, { now }) {
  const { digests, round } = model, [at, , deed] = model.interventions.at(-1) ?? [], difference = whatIf(model);
  const since = Math.min(now - RECENT.seconds, digests.at(-RECENT.rounds)?.began ?? (round ? 0 : Infinity));
  const told = deed && (at >= since || deed.failed) && sentence`At ${duration(at)}: ${deedInWords(model, deed)}`;
  if (difference && !(told && at > model.whatIf.deed.at && at > (round?.began ?? 0))) return [difference];
  const earlier = digests.findLast(({ shift, began, number }) => shift && began >= since && number !== round.number);
  return told || (earlier ? sentence`Earlier, in round ${earlier.number}. ${earlier.shift}` : []);
}

// An action's own message names roles as the code does.
function deedInWords({ building }, { action, values = {}, message }) {
  if (action === "pin" && values.role) return sentence`Agent ${values.agent} is pinned to ${{ role: values.role }}${UNABLE.has(values.role) ? ", which cannot work here" : ""}.`;
  if (action === "set") return sentence`The setting ${message}`;
  if (action !== "crowd") return [message];
  return [`${counted(values.count, "more person is", "more people are")} heading for ${theRoom(building.rooms[values.room] ?? { name: values.room })}.`];
}

const switchInWords = ({ agent, previous, role, reason }) =>
  sentence`Agent ${agent} switched from ${{ role: previous }} to ${{ role }}${reason ? `: ${reasonInWords(reason)}` : ""}.`;

// A policy's reason names roles as the code does. Only where a role is meant is its name replaced.
const reasonInWords = (reason) => reason
  .replace(/^[\w-]+(?= (has|takes) )|\b(lp|trv|clique|ad3|ghc|bhc|sa)\b/g, (name) => roleName(name))
  .replace("takes no multi-unit problem", "cannot work on shared goods");
