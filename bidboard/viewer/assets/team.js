// The team as cards: each agent's present role in plain words, and its main role in recent rounds.

const MOST_FULL_CARDS = 6;
const STRIP_ROUNDS = 20;

// With `steering`, a live player, the cards have controls.
function showTeam(list, model, steering) {
  const agents = model.agents.slice(0, MOST_LANES);
  list.classList.toggle("crowded", agents.length > MOST_FULL_CARDS);
  while (list.children.length > agents.length) list.lastChild.remove();
  agents.forEach((agent, number) => {
    const card = list.children[number] ?? list.appendChild(byId("agent-card").content.firstElementChild.cloneNode(true));
    const role = agent.up && !model.teamless ? agent.pinned ?? agent.role : null, words = role && roleWords(role);
    const colour = roleColour(role), part = (name) => card.querySelector(`.${name}`);
    if (card.shownRole !== role) showChange(card, role, colour);
    card.classList.toggle("down", !agent.up);
    card.title = words ? `${words.title}: ${words.note}` : "";
    setText(part("number"), String(number));
    setText(part("doing"), words?.title ?? (agent.up ? "Waiting" : "Down"));
    setText(part("how"), words?.note ?? (agent.up ? "has no bids to work on" : "the others share its work"));
    setText(part("where"), whereabouts(model, agent));
    fill(part("strip"), model.digests.slice(-STRIP_ROUNDS).map(({ mainRoles }) => mainRoles.get(number) ?? null), (roles) =>
      roles.map((one) => {
        const cell = element("i");
        if (one) cell.style.background = roleColour(one);
        return cell;
      }));
    part("steer").hidden = !steering;
    if (steering) showSteering(part("steer"), steering, agent, number, model.team?.roles ?? []);
  });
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
  showValue(pin, pinned ?? "");
  pin.ariaLabel = `Pin agent ${agent}`;
  onChange(pin, (role) => player.pin(agent, role || null));
  setText(button, up ? "Kill" : "Revive");
  button.onclick = () => player.control("agent", { agent, up: !up });
}
