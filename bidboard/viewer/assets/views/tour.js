// The guided tour. A step may invite a deed, and then says what came of it.
//
// `deed` gives the `action`, the one that Next will `undo` it by, and whatever else `outcome` needs.
// `outcome` gets the first round that began after it, and may answer null to see the next. It compares no
// times across rounds: they differ by more than a deed makes. A step is left out with fewer than its `agents`.

const CROWD_PATIENCE = 4; // Rounds.

const TOUR = [
  {
    title: "People bid for devices",
    text: "Each person needs several devices at once, and bids for bundles that would do. There are not always enough to go round.",
  },
  {
    title: "A team finds the best deal",
    text: "Its agents rule out deals until the best is left. Each picks its own role, and a room has the colour of the role that solves it. Click a room to see its search.",
    agents: 1,
  },
  {
    title: "Send a crowd",
    text: "More people make a harder puzzle. Nobody tells the agents: they only see what works.",
    button: `Send ${CROWD} people`,
    deed: (model) => ({ action: ["crowd", { count: CROWD, room: roomForCrowd(model) }], first: model.population, bids: model.round?.bids }),
    outcome(model, round, { action: [, { room }], first, bids, time }) {
      const newcomers = Array.from({ length: CROWD }, (_, n) => first + n), served = newcomers.filter((person) => round.served.has(person));
      const arrived = newcomers.filter((person) => model.crowd.people.get(person)?.room === room);
      if (arrived.length < 0.8 * CROWD && model.digests.filter(({ began }) => began > time).length < CROWD_PATIENCE) return null;
      const more = round.bids > bids ? `The bids rose from ${whole(bids)} to ${whole(round.bids)}. ` : "";
      return sentence`In round ${round.number}, ${round.served.size} of ${round.wanting} people got devices, among them ${served.length < CROWD ? `${served.length} of the` : "all"} ${CROWD} newcomers. ${more}${fared(model, round)}`;
    },
  },
  {
    title: "Kill an agent",
    text: "No agent is in charge, and all of them write on one shared board. What if one drops out?",
    button: "Kill an agent",
    agents: 2,
    deed({ agents }) {
      const agent = Math.max(agents.findLastIndex(({ up }) => up), 0);
      return { action: ["agent", { agent, up: false }], undo: ["agent", { agent, up: true }] };
    },
    outcome(model, round, { action: [, { agent }] }) {
      const others = model.agents.filter(({ up }, other) => up && other !== agent).length;
      return sentence`In round ${round.number}, ${spelled(others, "agent")} carried on without agent ${agent}. ${fared(model, round)} Next brings it back.`;
    },
  },
  {
    title: "Pin a role",
    text: "Free agents drop a role that does not pay. What if one is held to a single role?",
    button: "Pin an agent",
    agents: 2,
    deed(model, { kinds }) {
      const leaders = model.digests.map(({ leader }) => leader), roles = searchingRoles(kinds).filter((role) => model.team.roles.includes(role));
      const role = roles.find((one) => one === "trv") ?? roles.find((one) => !leaders.includes(one)) ?? model.team.roles[0];
      const agent = Math.max(model.agents.findIndex(({ up }) => up), 0);
      return { action: ["pin", { agent, role }], undo: ["pin", { agent, role: model.agents[agent].pinned }] };
    },
    outcome(model, round, { action: [, { agent, role }] }) {
      const own = round.agents.get(agent), rest = [...round.agents].filter(([other]) => other !== agent).reduce((totals, [, one]) => addJob(totals, one), newTotals());
      const result = !own ? "finished no job" : !rest.closed ? `did ${own.closed ? "all" : "none of"} the ruling out`
        : pace(rest) >= 1.5 * pace(own) ? `fell behind: the others ruled out ${timesMore(pace(rest) / pace(own))} in the same time` : "kept up with the others";
      return sentence`In round ${round.number}, the agent held to ${{ role }} ${result}. ${fared(model, round)} Next lets it go.`;
    },
  },
  {
    title: "Can you do better?",
    text: "Choose the roles yourself, against agents that choose their own. Both sides meet the same people.",
    button: "Start the contest",
    agents: 1,
  },
];

// Of the rooms in use, the one with most free devices.
function roomForCrowd(model) {
  const free = model.occupancy().map((people) => (people ? 0 : -Infinity));
  model.building.devices.forEach(({ room }, device) => (free[room] += !model.award?.holders.has(device)));
  return largest(free.entries()) ?? 0;
}

const fared = (model, round) => (model.teamless ? "" : `The team ${round.status === "optimal" ? "still " : ""}${howItEnded(round)}.`);

class Tour {
  // `onContest` is the last step's deed.
  constructor(player, chosen, onContest) {
    Object.assign(this, { player, chosen, onContest, step: null, deed: null, epoch: null });
    byId("start-tour").onclick = () => this.go(this.step === null || document.body.dataset.view !== "story" ? TOUR[0] : null);
    byId("tour-next").onclick = () => this.go(this.beside(1));
    byId("tour-back").onclick = () => this.go(this.beside(-1));
    byId("tour-close").onclick = () => this.go(null);
    byId("tour-act").onclick = () => this.act();
  }

  get steps() {
    const [{ agents, teamless }] = this.player.models, working = teamless || !this.player.state.searches ? 0 : agents.length;
    return TOUR.filter((step) => step === this.step || working >= (step.agents ?? 0));
  }

  beside(places) {
    return this.steps[this.steps.indexOf(this.step) + places] ?? null;
  }

  go(step) {
    const { deed, player } = this;
    if (deed?.undo && !player.state.finished) this.send(deed.undo);
    this.chosen.open({});
    Object.assign(this, { step, deed: null });
    if (step !== null) location.hash = "story";
  }

  send([action, values]) {
    return action === "pin" ? this.player.pin(values.agent, values.role) : this.player.control(action, values);
  }

  async act() {
    const { player, step } = this, [model] = player.models;
    if (!step.deed) return this.go(null) ?? this.onContest();
    const deed = (this.deed = { ...step.deed(model, player.state), after: model.interventions.at(-1) });
    if (await this.send(deed.action)) player.control("play", { playing: true });
    else if (this.deed === deed) this.deed = null;
  }

  // A reloaded tab goes on where it was, so that no agent is left dead or pinned.
  open() {
    const { epoch, state } = this.player, kept = JSON.parse(sessionStorage.getItem("tour"));
    const first = { step: state.tour && !state.contest ? TOUR[0] : null };
    Object.assign(this, { epoch }, kept?.epoch === epoch ? { step: TOUR[kept.step] ?? null, deed: kept.deed } : first);
  }

  remember() {
    const kept = JSON.stringify({ epoch: this.player.epoch, step: TOUR.indexOf(this.step), deed: this.deed });
    if (kept !== this.kept) sessionStorage.setItem("tour", (this.kept = kept));
  }

  draw() {
    const { player } = this, [model] = player.models, { state } = player;
    if (!player.live || !state.sides) return;
    if (!this.epoch) this.open();
    // The run has started again, perhaps as a contest or as another server's auction.
    if (this.epoch !== player.epoch) Object.assign(this, { epoch: player.epoch, deed: null }, (state.contest || !model.building) && { step: null });
    this.remember();
    byId("tour").hidden = this.step === null;
    if (this.step === null) return;
    const { step, steps, deed } = this;
    if (deed) this.follow(step, deed, model);
    const waiting = state.finished ? "The run is over. Press Again to start it anew." : state.playing ? "Done. Watch the next round…" : "Done. Press Play to see what comes of it.";
    setText(byId("tour-title"), `${steps.indexOf(step) + 1} of ${steps.length} · ${step.title}`);
    showSentence(byId("tour-text"), deed ? deed.outcome ?? [waiting] : [step.text]);
    byId("tour").classList.toggle("answered", Boolean(deed?.outcome));
    byId("tour-act").hidden = !step.button || deed !== null;
    setText(byId("tour-act"), step.button ?? "");
    byId("tour-back").disabled = !this.beside(-1);
    byId("tour-next").classList.toggle("primary", byId("tour-act").hidden);
    setText(byId("tour-next"), this.beside(1) ? "Next" : "Done");
  }

  // A deed's time is that of its event, and each later round is looked at once.
  follow(step, deed, model) {
    if (model.interventions.at(-1) !== deed.after) deed.time ??= model.interventions.at(-1)[0];
    const round = model.digests.at(-1);
    if (!deed.outcome && round?.began > deed.time && deed.round !== round.number) Object.assign(deed, { round: round.number, outcome: step.outcome(model, round, deed) });
  }
}
