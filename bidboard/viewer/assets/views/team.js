// The team as cards: each agent's present role in plain words, and those in which it ended recent rounds.

const MOST_ROOMY_CARDS = 4, MOST_FULL_CARDS = 6, MOST_LINES = 14; // Past these, a card loses its strip, then has one line, then is a dot.
const STRIP_ROUNDS = 20;
const MOST_EXPLAINED = 2, FEW_ROLES = 4; // The key describes so many roles, and fewer if it lists more than a few.
const SLOW = 0.1; // A speed.
const FAR = 0.02; // Seconds each way.

// With `steering`, a live player, the cards have controls. A `tight` list has little room.
function showTeam(list, model, { steering, tight }) {
  const agents = model.agents.slice(0, MOST_LANES), { roles } = model, spare = model.teamless || model.solve?.plain, leaders = leadingRoles(model);
  list.classList.toggle("lean", agents.length > MOST_ROOMY_CARDS);
  list.classList.toggle("crowded", agents.length > MOST_FULL_CARDS);
  list.classList.toggle("dots", agents.length > MOST_LINES || (agents.length > MOST_FULL_CARDS && tight));
  while (list.children.length > agents.length) list.lastChild.remove();
  agents.forEach((agent, number) => {
    const card = list.children[number] ?? list.appendChild(byId("agent-card").content.firstElementChild.cloneNode(true));
    const role = roles[number], words = role && roleWords(role), part = (name) => card.querySelector(`.${name}`);
    const others = [...leaders].filter((one) => one !== role && model.solve.work.agents.get(number)?.roles.has(one)).slice(0, 2);
    if (card.shownRole !== role) showChange(card, role, roleColour(role));
    card.classList.toggle("down", !agent.up);
    card.title = words ? `${words.title}: ${words.note}` : "";
    setText(part("number"), String(number));
    setText(part("doing"), words?.title ?? (!agent.up ? "Down" : spare ? "Not needed" : model.solve?.trimmed ? "Not recorded" : model.solve?.result ? "Idle" : "Waiting"));
    const unpinned = agent.up && agent.pinned && agent.pinned !== role && !model.rule;
    showSentence(part("also"), unpinned ? ["Its pin cannot work here"] : others.flatMap((one, n) => [n ? ", " : "Also ", { role: one }]));
    setText(part("where"), circumstances(model, number));
    fill(part("strip"), model.digests.slice(-STRIP_ROUNDS).map((digest) => digest.roles[number] ?? null), (past) =>
      past.map((one) => {
        const cell = element("i");
        if (one) cell.style.background = roleColour(one);
        return cell;
      }));
    part("steer").hidden = !steering;
    if (steering) showSteering(part("steer"), steering, number);
  });
}

// The roles that the sentence or the rooms may credit, with those of the sentence first.
function leadingRoles({ solve, building }) {
  if (!solve) return new Set();
  const rooms = roomsByRole([...solve.rooms.keys()].map((room) => [room, solve.roleIn(room)]));
  return new Set([solve.work.leader(), !building && busiest(solve.work.roles), ...rooms.keys()]);
}

// The colours of all roles that the cards, their strips and the rooms show. A crowded team is counted by role.
function showKey(place, model) {
  const { roles, digests } = model, crowded = roles.length > MOST_FULL_CARDS;
  const past = digests.slice(-STRIP_ROUNDS).flatMap((digest) => digest.roles), all = [...new Set([...roles, ...past, ...leadingRoles(model)])].filter(Boolean);
  const explained = all.filter((role) => roles.includes(role)).slice(0, all.length > 2 * FEW_ROLES ? 0 : all.length > FEW_ROLES ? 1 : MOST_EXPLAINED);
  const rest = all.filter((role) => !explained.includes(role));
  showLegend(place, [...explained.sort(), ...rest.sort()].map((role) => {
    const count = roles.filter((one) => one === role).length;
    return ["■", roleColour(role), `${roleName(role)}${crowded && count ? ` (${count})` : ""}`, explained.includes(role) ? `: ${roleWords(role).note}` : ""];
  }));
}

function showChange(card, role, colour) {
  card.style.setProperty("--role", colour);
  card.style.setProperty("--on-role", inkOn(colour));
  if (role && card.shownRole && !stillness.matches) card.firstElementChild.animate({ scale: [1.25, 1] }, 300);
  card.shownRole = role;
}

function circumstances(model, number) {
  const { up, pinned, rooms } = model.agents[number], { solve } = model;
  if (pinned) return !up || pinned === model.roles[number] ? "pinned" : "";
  if (up && solve?.result && !solve.plain && !solve.trimmed && !solve.work.agents.has(number)) return "finished no job";
  return up && model.solving && rooms.length ? `in ${theRooms(model.building, rooms)}` : "";
}

// An agent's controls, on its card or in its row of the charts.
function showSteering(place, player, agent) {
  if (!place.children.length) place.append(byId("steering").content.cloneNode(true));
  const [{ agents, team }] = player.models, { up, pinned, speed = 1, latency = 0, roles = team?.roles ?? [] } = agents[agent];
  const [pin, slow, far, kill] = place.children, change = (values) => () => player.control("agent", { agent, ...values });
  const choices = roles.map((role) => [role, roleWords(role).title, UNABLE.has(role)]), usual = team?.solver_latency ?? 0;
  showMenu(pin, [["", "Free", player.state.contest === "hand"], ...choices], pinned ?? "");
  onChange(pin, (role) => player.pin(agent, role || null));
  pin.ariaLabel = `Pin agent ${agent}`;
  Object.assign(slow, { ariaLabel: `Slow agent ${agent}`, ariaPressed: speed < 1, onclick: change({ speed: speed < 1 ? 1 : SLOW }) });
  Object.assign(far, { ariaLabel: `Far agent ${agent}`, ariaPressed: latency > usual, onclick: change({ latency: latency > usual ? usual : Math.min(usual + FAR, 1) }) });
  setText(kill, up ? "Kill" : "Revive");
  Object.assign(kill, { ariaLabel: `${kill.textContent} agent ${agent}`, onclick: change({ up: !up }) });
}
