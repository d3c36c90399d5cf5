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

// Each option is its value, its text and whether it is out of use. A menu that has the focus keeps its options.
function showMenu(menu, options, value) {
  if (document.activeElement !== menu) fill(menu, options, () => options.map(([key, text, disabled = false]) => Object.assign(option(text, key), { disabled })));
  showValue(menu, value);
}

// A value that is refused gives way to the one in force. In a menu the keys only browse, until Enter is pressed.
function onChange(input, send) {
  const settle = () => Object.assign(input, { value: input.inForce, pending: false });
  const apply = async () => {
    input.pending = false;
    if (!(await send(input.value)) || input.dataset.once) settle();
  };
  input.onchange = () => {
    if (!input.browsing) return apply();
    input.pending = true;
    say("Press Enter to choose this.");
  };
  if (input.localName !== "select") return;
  input.onkeydown = ({ key, altKey }) => {
    input.browsing = !altKey && !["Enter", " ", "Tab", "Escape", "F4"].includes(key);
    if (input.pending && key === "Enter") return apply() && false; // False keeps the list from opening.
    if (input.pending && key === "Escape") settle();
  };
  input.onkeyup = input.onpointerdown = () => void (input.browsing = false);
  input.onblur = () => input.pending && settle();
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
  onChange(byId("go-back"), (round) => round !== "" && player.control("go_back", { round: Number(round) }));
  // What a pointer has clicked gives up the focus, so that Space pauses, and does not click it again.
  addEventListener("click", ({ target, detail }) => detail && target.closest("button, [type=checkbox], [role=button]")?.blur());
  addEventListener("change", ({ target }) => target.dataset.once && !target.pending && target.blur());
  addEventListener("keydown", (event) => {
    const button = { " ": "play", s: "step", n: "next-round" }[event.key];
    const busy = event.target.closest(event.key === " " ? "input:not([type=range]), select, button, [role=button], .scroll" : "input:not([type]), select");
    if (!button || busy || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    byId(button).click();
  });
}

function showTransport({ state, live, events, first, place }) {
  setText(byId("name"), `${state.name}${state.cut_off ? " (cut off)" : ""}`);
  setText(byId("play"), state.finished ? "Again" : state.playing ? "Pause" : "Play");
  const ended = state.finished ? (state.cut_off ? " · cut off" : " · over") : state.stepping ? " · stepping" : state.playing ? "" : " · paused";
  setText(byId("clock"), `${state.now.toFixed(document.body.dataset.view === "charts" ? 4 : 2)} s${ended}`);
  for (const id of ["step", "next-round"]) byId(id).disabled = Boolean(state.finished);
  showValue(byId("speed"), state.speed);
  const slow = byId("slow-motion");
  if (slow.inForce !== state.slow_motion) slow.checked = slow.inForce = state.slow_motion;
  if (live) showMenu(byId("go-back"), [["", "Go back…"], ...state.way_back.toReversed().map((round) => [round, `to round ${round}`])], "");
  else Object.assign(byId("scrub"), { min: first, max: events.length, value: place });
}

function connectInterventions(player, chosen) {
  const onSubmit = (id, act) => byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
  const compare = () => player.restart({ policies: [byId("policy").value, byId("rival").value].filter(Boolean) });
  // Break and Mend mean the device that the menu shows, and so does a bid if none is picked.
  const devices = () => (chosen.devices.size ? [...chosen.devices] : [typed("device")]);
  chosen.pick = (device) => {
    if (!chosen.devices.delete(device)) chosen.devices.add((byId("device").value = device));
  };

  const settleSeed = () => (byId("seed").value = player.state.seed);
  onSubmit("restart-form", async () => (await player.restart({ seed: byId("seed").value.trim() })) || settleSeed());
  byId("restart").onpointerdown = (event) => event.preventDefault(); // So that the field keeps the focus, and its text.
  byId("restart-form").addEventListener("focusout", ({ currentTarget, relatedTarget }) => currentTarget.contains(relatedTarget) || settleSeed());
  onChange(byId("policy"), (policy) => (player.state.finished ? compare() : player.control("policy", { policy, side: 0 })));
  onChange(byId("rival"), compare);
  byId("save-scenario").onclick = saveScenario;
  byId("add-agent").onclick = () => player.control("add_agent");
  for (const [id, action, unit] of [
    ["period", "period", "seconds"],
    ["mail-latency", "mail_latency", "milliseconds"],
    ["solver-latency", "solver_latency", "milliseconds"],
    ["news-delay", "news_delay", "milliseconds"],
  ]) {
    onChange(byId(id), () => player.control(action, { [unit]: typed(id) }));
  }
  onSubmit("crowd-form", () => player.control("crowd", { count: typed("crowd"), room: typed("room") }));
  byId("pick").onclick = () => chosen.devices.add(typed("device"));
  byId("break").onclick = () => player.control("devices", { devices: [typed("device")], working: false });
  byId("mend").onclick = () => player.control("devices", { devices: [typed("device")], working: true });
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
  byId("policy").disabled = state.contest === "hand";
  for (const key of ["mail_latency", "solver_latency", "news_delay"]) showValue(byId(key.replace("_", "-")), Number((1000 * team[key]).toPrecision(9)));
  showAgents(player, agents.slice(0, MOST_LANES));
  if (!building) return;
  const numbered = (names) => names.flatMap((name, number) => (name === null ? [] : option(name, number)));
  fill(byId("room"), building.rooms.map((room) => room.name), numbered);
  fill(byId("device"), building.devices.map(({ name }, device) => (removed.has(device) ? null : name)), numbered);
  fill(byId("picked"), [...chosen.devices], (picked) => {
    if (!picked.length) return [element("span", { className: "hint" }, "To bid for several, pick them here or on the floor plan.")];
    return picked.map((device) =>
      element("button", { title: "Put it back", onclick: () => chosen.pick(device) }, `${building.devices[device]?.name} ✕`));
  });
}

function showAgents(player, agents) {
  const list = byId("agents");
  while (list.children.length > agents.length) list.lastChild.remove();
  agents.forEach(({ up }, agent) => {
    const row = list.children[agent] ?? list.appendChild(element("li", { className: "row" }, element("span", {}, `Agent ${agent}`), element("span", { className: "steer" })));
    row.classList.toggle("down", !up);
    showSteering(row.lastChild, player, agent);
  });
}

function showHistory(model, coming) {
  fill(byId("coming"), coming, () => coming.map(([time, action]) => element("li", {}, `Coming at ${duration(time)}: ${action}`)).reverse());
  fill(byId("interventions"), model.interventions, (entries) => {
    const lines = entries.map(([time, , deed]) => `${time.toFixed(2)} s: ${asText(deedInWords(model, deed))}`).reverse();
    return (lines.length ? lines : ["None so far."]).map((line) => element("li", {}, line));
  });
}
