// The controls. The server checks every value, and the controls show what it says is in force.

// What is not a number goes as it was typed, so that the server's message can quote it.
function typed(id) {
  const text = byId(id).value.trim();
  return text !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

// A field that the user is typing in is left alone until the value in force changes.
function showValue(input, value) {
  if (input.inForce === value) return;
  input.value = input.inForce = value;
}

// A value that is refused gives way to the one in force.
function onChange(input, send) {
  input.onchange = async () => {
    if (!(await send(input.value))) input.value = input.inForce;
  };
}

function connectTransport(player) {
  const running = () => player.state.playing && !player.state.finished;
  byId("play").onclick = async () => {
    const playing = !running();
    if (player.live && player.state.finished) await player.restart();
    player.control("play", { playing });
  };
  byId("step").onclick = () => player.control("step");
  byId("next-round").onclick = () => player.control("next_round");
  byId("speed").onchange = () => player.control("speed", { speed: typed("speed") });
  byId("slow-motion").onchange = ({ target }) => player.control("slow_motion", { on: target.checked });
  byId("scrub").oninput = () => player.control("seek", { place: typed("scrub") });
  addEventListener("keydown", (event) => {
    const button = { " ": "play", s: "step", n: "next-round" }[event.key];
    const busy = event.target.closest(event.key === " " ? "input:not([type=range]), select, button" : "input:not([type]), select");
    if (!button || busy || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    byId(button).click();
  });
}

function showTransport({ state, live, events, first, place }) {
  setText(byId("name"), state.name);
  setText(byId("play"), state.finished ? "Again" : state.playing ? "Pause" : "Play");
  const ended = state.finished ? " · over" : state.stepping ? " · stepping" : state.playing ? "" : " · paused";
  setText(byId("clock"), `${state.now.toFixed(document.body.dataset.view === "charts" ? 4 : 2)} s${ended}`);
  for (const id of ["step", "next-round"]) byId(id).disabled = Boolean(state.finished);
  showValue(byId("speed"), state.speed);
  const slow = byId("slow-motion");
  if (slow.inForce !== state.slow_motion) slow.checked = slow.inForce = state.slow_motion;
  if (!live) Object.assign(byId("scrub"), { min: first, max: events.length, value: place });
}

function connectInterventions(player, chosen) {
  const onSubmit = (id, act) => byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
  const seed = () => byId("seed").value.trim();
  const compare = () => player.restart({ seed: seed(), policies: [byId("policy").value, byId("rival").value].filter(Boolean) });
  // With none picked, the device that the menu shows is meant.
  const devices = () => (chosen.devices.size ? [...chosen.devices] : [typed("device")]);
  chosen.pick = (device) => chosen.devices.delete(device) || chosen.devices.add(device);

  onSubmit("restart-form", () => player.restart({ seed: seed() }));
  onChange(byId("policy"), (policy) => (player.state.finished ? compare() : player.control("policy", { policy, side: 0 })));
  onChange(byId("rival"), compare);
  byId("save-scenario").onclick = saveScenario;
  byId("add-agent").onclick = () => player.control("add_agent");
  for (const [id, action, unit] of [
    ["period", "period", "seconds"],
    ["mail-latency", "mail_latency", "milliseconds"],
    ["solver-latency", "solver_latency", "milliseconds"],
  ]) {
    onChange(byId(id), () => player.control(action, { [unit]: typed(id) }));
  }
  onSubmit("crowd-form", () => player.control("crowd", { count: typed("crowd"), room: typed("room") }));
  byId("pick").onclick = () => chosen.devices.add(typed("device"));
  byId("break").onclick = () => player.control("devices", { devices: devices(), working: false });
  byId("mend").onclick = () => player.control("devices", { devices: devices(), working: true });
  byId("withdraw").onclick = () => player.control("withdraw");
  onSubmit("bid-form", async () => {
    if (await player.control("bid", { devices: devices(), price: typed("price") })) chosen.open({ person: GUEST });
    Surface.stale = true;
  });
}

async function saveScenario() {
  const reply = await fetch("scenario").catch(() => null);
  if (!reply?.headers.get("content-type").includes("toml")) {
    return say(`Not saved: ${reply ? (await reply.json()).error : "the demo's server does not answer"}`, { error: true });
  }
  download("bidboard-demo.toml", await reply.blob());
  say("Saved. To repeat this run, type: bidboard demo bidboard-demo.toml");
}

function showInterventions(player, chosen) {
  const { state, models } = player, [{ team, building, agents, removed }, rival] = models;
  if (!team) return;
  fill(byId("policy"), state.policies, (names) => names.map((name) => option(name)));
  fill(byId("rival"), state.policies, (names) => [option("none", ""), ...names.map((name) => option(name))]);
  showValue(byId("policy"), team.policy);
  showValue(byId("rival"), state.contest === "policies" ? rival.team?.policy ?? "" : "");
  showValue(byId("seed"), state.seed);
  showValue(byId("period"), team.period);
  showValue(byId("mail-latency"), Number((1000 * team.mail_latency).toPrecision(9)));
  showValue(byId("solver-latency"), Number((1000 * team.solver_latency).toPrecision(9)));
  showAgents(player, agents.slice(0, MOST_LANES), team.roles);
  if (!building) return;
  const numbered = (names) => names.flatMap((name, number) => (name === null ? [] : option(name, number)));
  fill(byId("room"), building.rooms.map((room) => room.name), numbered);
  fill(byId("device"), building.devices.map(({ name }, device) => (removed.has(device) ? null : name)), numbered);
  fill(byId("picked"), [...chosen.devices], (picked) => {
    if (!picked.length) return [element("span", { className: "hint" }, "Pick devices here or on the floor plan.")];
    return picked.map((device) =>
      element("button", { title: "Put it back", onclick: () => chosen.pick(device) }, `${building.devices[device]?.name} ✕`));
  });
}

function showAgents(player, agents, roles) {
  const list = byId("agents");
  while (list.children.length > agents.length) list.lastChild.remove();
  agents.forEach(({ up, pinned }, agent) => {
    if (!list.children[agent]) {
      const pin = element("select", { ariaLabel: `Role of agent ${agent}` });
      onChange(pin, (role) => player.pin(agent, role || null));
      list.append(element("li", { className: "row" }, element("span", {}, `Agent ${agent}`), pin, element("button")));
    }
    const row = list.children[agent], [, pin, button] = row.children;
    row.classList.toggle("down", !up);
    fill(pin, roles, () => [option("any role", ""), ...roles.map((role) => option(`pinned to ${role}`, role))]);
    showValue(pin, pinned ?? "");
    setText(button, up ? "Kill" : "Revive");
    button.ariaLabel = `${button.textContent} agent ${agent}`;
    button.onclick = () => player.control("agent", { agent, up: !up });
  });
}

function showHistory(model, coming) {
  fill(byId("coming"), coming, () => coming.map(([time, action]) => element("li", {}, `Coming at ${duration(time)}: ${action}`)).reverse());
  fill(byId("interventions"), model.interventions, (entries) => {
    const lines = entries.map(([time, message]) => `${time.toFixed(2)} s: ${message}`).reverse();
    return (lines.length ? lines : ["None so far."]).map((line) => element("li", {}, line));
  });
}
