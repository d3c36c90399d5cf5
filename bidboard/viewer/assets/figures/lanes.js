// A lane for each solver agent: its role as a pale band, its jobs as bars, its switches as diamonds.
// A stripe under a bar is the time that the job handed over to another role.

const MOST_LANES = 32;
const MOST_FIGURES = 5; // Of more, a switch's tip leaves out those of the other roles.

// `models` are all the sides, which share a scale.
function drawLanes(s, model, now, models, { plain } = {}) {
  const solve = model.solve, agents = model.agents.slice(0, MOST_LANES);
  if (!solve || !agents.length) return s.empty(model.teamless ?? "The agents are waiting for bids.");
  const brief = plain || s.width < 24 * s.em;
  const [left, top, bottom] = [(brief ? 1.6 : 8.2) * s.em, 0.3 * s.em, s.height - 1.3 * s.em];
  const axis = s.timeAxis(timeSpan(models, now), left, s.width - 0.6 * s.em, bottom);
  const x = (time) => axis(time - solve.began), end = solve.began + elapsedIn(solve, now);
  const pitch = (bottom - top) / agents.length, height = Math.min(0.78 * pitch, 1.7 * s.em);
  const middle = (agent) => top + (agent + 0.5) * pitch;
  const bands = agents.flatMap((agent, number) => {
    if (number % Math.ceil((0.8 * s.em) / pitch) === 0) {
      const state = !agent.up ? " · down" : agent.pinned ? " · pinned" : "";
      s.text(brief ? number : `Agent ${number}${state}`, 0, middle(number), { colour: agent.up ? INK : ALARM });
    }
    return bandsOf(solve, number, end).map((band) => ({ ...band, agent: number }));
  });
  const bar = ({ agent, role }, from, to) =>
    s.box(x(from), middle(agent) - height / 2, Math.max(x(to) - x(from) - 1, 0.8), height, roleColour(role));
  const working = bands.filter((band) => agents[band.agent].up || band.to < end);
  s.faded(0.2, () => working.forEach((band) => bar(band, band.from, band.to)));
  for (const job of solve.jobs.filter((one) => one.agent < agents.length)) {
    const from = job.time - job.seconds;
    s.faded(0.62, () => bar(job, from, job.time));
    for (const { to, seconds } of job.handed ?? []) {
      s.box(x(from), middle(job.agent) + height / 4, Math.max(x(from + seconds) - x(from) - 1, 0.8), height / 4, roleColour(to));
    }
    s.targets.push({
      x: (x(from) + x(job.time)) / 2, y: middle(job.agent), width: x(job.time) - x(from), height,
      tell: () => describeJob(job),
    });
  }
  for (const { role, agent, from, to } of height > 0.8 * s.em ? working : []) {
    s.text(roleName(role), x(from) + 0.7 * s.em, middle(agent), { colour: INK, bold: true, room: x(to) - x(from) - 1.2 * s.em, whole: true });
  }
  const radius = Math.min(0.4 * height, solve.switches.length > 150 ? 0.25 * s.em : 0.45 * s.em);
  for (const change of solve.switches.filter((one) => one.agent < agents.length)) {
    const at = { x: x(change.time), y: middle(change.agent) };
    s.diamond(at.x, at.y, radius, "#fff", INK, 1.3);
    s.targets.push({ ...at, key: `switch ${change.agent} ${change.time}`, tell: () => describeSwitch(change) });
  }
  const hidden = model.agents.length > MOST_LANES ? ` · the first ${MOST_LANES} agents` : "";
  const handed = solve.handed && !brief ? ` · ${counted(solve.handed, "hand-over")}` : "";
  return `${counted(solve.switched, "switch", "switches")} ${solve.switched ? "· each ◇ says why" : ""}${handed}${hidden}`;
}

function bandsOf(solve, agent, end) {
  const bands = [{ role: solve.firstRoles[agent], from: solve.began, to: end }];
  for (const { role, time } of solve.switches.filter((change) => change.agent === agent)) {
    bands.at(-1).to = time;
    bands.push({ role, from: time, to: end });
  }
  return bands.filter((band) => band.role);
}

function describeSwitch({ agent, previous, role, reason, figures }) {
  const all = Object.entries(figures ?? {}), weighed = all.length > MOST_FIGURES ? all.filter(([name]) => [previous, role].includes(name) || !ROLE_COLOURS.has(name)) : all;
  return [
    `Agent ${agent}: ${previous ? `${roleName(previous)} → ${roleName(role)}` : `starts as ${roleName(role)}`}`,
    reason ? `Why: ${reasonInWords(reason)}` : "Its policy gave no reason.",
    weighed.length && "The policy's own figures:",
    ...weighed.map(([name, value]) => `${roleName(name)}: ${amount(value)}`),
  ].filter(Boolean).join("\n");
}

function describeJob({ agent, role, seconds, nodes, closed, gain, handed = [] }) {
  return [
    `Agent ${agent}: ${duration(seconds)} of ${roleName(role)}`,
    capital(roleWords(role).note),
    nodes > 0 && `Tried ${counted(nodes, "branch", "branches")}, and ruled out ${percent(closed)} of the tree`,
    ...handed.map((one) => `Handed ${counted(one.subtrees, "subtree")} to ${roleName(one.to)}, which took ${duration(one.seconds)}`),
    gain > 0 && `Raised the revenue by ${percent(gain)}`,
  ].filter(Boolean).join("\n");
}
