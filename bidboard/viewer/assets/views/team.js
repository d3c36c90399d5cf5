// The team as cards: each agent's present role in plain words, and those in which it ended recent rounds.

const MOST_FULL_CARDS = 6, MOST_LINES = 14; // Past these, each agent has one line, and then only a dot.
const STRIP_ROUNDS = 20;

// With `steering`, a live player, the cards have controls. A `tight` list has little room.
function showTeam(list, model, { steering, tight }) {
  const agents = model.agents.slice(0, MOST_LANES), { roles } = model, spare = model.teamless || model.solve?.plain;
  list.classList.toggle("crowded", agents.length > MOST_FULL_CARDS);
  list.classList.toggle("dots", agents.length > MOST_LINES || (agents.length > MOST_FULL_CARDS && tight));
  while (list.children.length > agents.length) list.lastChild.remove();
  agents.forEach((agent, number) => {
    const card = list.children[number] ?? list.appendChild(byId("agent-card").content.firstElementChild.cloneNode(true));
    const role = roles[number], words = role && roleWords(role);
    const colour = roleColour(role), part = (name) => card.querySelector(`.${name}`);
    if (card.shownRole !== role) showChange(card, role, colour);
    card.classList.toggle("down", !agent.up);
    card.title = words ? `${words.title}: ${words.note}` : "";
    setText(part("number"), String(number));
    setText(part("doing"), words?.title ?? (!agent.up ? "Down" : spare ? "Not needed" : "Waiting"));
    setText(part("how"), words?.note ?? (!agent.up ? "does no work until it is back" : spare ? "there is nothing to search" : "has had no work yet"));
    setText(part("where"), whereabouts(model, agent));
    fill(part("strip"), model.digests.slice(-STRIP_ROUNDS).map((digest) => digest.roles[number] ?? null), (past) =>
      past.map((one) => {
        const cell = element("i");
        if (one) cell.style.background = roleColour(one);
        return cell;
      }));
    part("steer").hidden = !steering;
    if (steering) showSteering(part("steer"), steering, agent, number, model.team?.roles ?? []);
  });
}

// The colours of all roles that the cards, their strips and the rooms show. A crowded team is counted by role.
function showKey(place, model) {
  const { roles, digests } = model, crowded = roles.length > MOST_FULL_CARDS;
  const past = digests.slice(-STRIP_ROUNDS).flatMap((digest) => digest.roles);
  const rooms = [...(model.solve?.rooms.keys() ?? [])].map((room) => model.solve.roleIn(room));
  showLegend(place, [...new Set([...roles, ...past, ...rooms])].filter(Boolean).sort().map((role) => {
    const count = roles.filter((one) => one === role).length;
    return ["■", roleColour(role), `${roleWords(role).name}${crowded && count ? ` (${count})` : ""}`];
  }));
}

function showChange(card, role, colour) {
  card.style.setProperty("--role", colour);
  card.style.setProperty("--on-role", inkOn(colour));
  if (role && card.shownRole && !stillness.matches) card.firstElementChild.animate({ scale: [1.25, 1] }, 300);
  card.shownRole = role;
}

function whereabouts(model, { up, pinned, rooms }) {
  const place = up && model.solving && rooms.length ? `in ${theRooms(model.building, rooms)}` : "";
  return pinned ? "pinned" : place;
}

function showSteering(place, player, { up, pinned }, agent, roles) {
  const [pin, button] = place.children;
  fill(pin, roles, () => [option("Free", ""), ...roles.map((role) => option(roleWords(role).title, role))]);
  pin.options[0].disabled = player.state.contest === "hand";
  showValue(pin, pinned ?? "");
  pin.ariaLabel = `Pin agent ${agent}`;
  onChange(pin, (role) => player.pin(agent, role || null));
  setText(button, up ? "Kill" : "Revive");
  button.onclick = () => player.control("agent", { agent, up: !up });
}
