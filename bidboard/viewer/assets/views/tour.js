// The guided tour. A step may invite a deed, and then says what came of it.
//
// `deed` gives the `action`, the one that Next will `undo` it by, and whatever else `outcome` needs.
// `outcome` gets the first round that began after it, and may answer null to see the next. It tells only
// what that round's events show. `since` tells how things stand now, and `bar` why the deed cannot be done.
// A step is left out with fewer than its `agents`.

const CROWD_PATIENCE = 8; // Rounds.

const TOUR = [
  {
    title: "People bid for devices",
    text: "Each person needs several devices at once, and bids for bundles that would do. There are not always enough to go round.",
  },
  {
    title: "A team finds the best deal",
    text: "Its agents share one tree of all possible deals, and rule out branches until the best is left. Each picks its own role, and a room has the colour of the role that solves it.",
    agents: 1,
  },
  {
    title: "Send a crowd",
    text: "More people make another puzzle. Nobody tells the agents: they only see what works.",
    button: `Send ${CROWD} people`,
    deed: (model) => ({ action: ["crowd", { count: CROWD }], first: model.population }),
    outcome(model, round, { first, time, room }) {
      const newcomers = Array.from({ length: CROWD }, (_, n) => first + n), among = (people) => newcomers.filter((person) => people.has(person)).length;
      if (among(round.bidders) < 0.8 * CROWD && model.digests.filter(({ began }) => began > time).length < CROWD_PATIENCE) return null;
      const walking = newcomers.filter((person) => !round.bidders.has(person) && model.crowd.people.get(person)?.room !== room).length;
      const others = walking ? `${capital(spelled(walking, "other was", "others were"))} elsewhere in the building. ` : "";
      return sentence`In round ${round.number}, ${among(round.bidders)} of the ${CROWD} newcomers bid, and ${among(round.served)} got devices. ${others}${fared(model, round)}`;
    },
  },
  {
    title: "Kill an agent",
    text: "No agent is in charge, and all of them write on one shared board. What if one drops out?",
    button: "Kill an agent",
    agents: 2,
    bar: ({ agents }) => agents.filter(({ up }) => up).length < 2 && "Too few agents are left to kill one. Revive another first.",
    deed({ agents }) {
      const agent = agents.findLastIndex(({ up }) => up);
      return { action: ["agent", { agent, up: false }], undo: ["agent", { agent, up: true }] };
    },
    outcome(model, round, { action: [, { agent }] }) {
      const others = [...round.agents.keys()].filter((other) => other !== agent).length;
      const worked = round.agents.has(agent) || round.roles[agent] ? `agent ${agent} was back already` : `${spelled(others, "agent")} finished jobs without agent ${agent}`;
      return sentence`In round ${round.number}, ${worked}. ${fared(model, round)}`;
    },
    since: ({ agents }, { action: [, { agent }] }) => (agents[agent].up ? `Agent ${agent} is up again.` : "Next brings it back."),
  },
  {
    title: "Pin a role",
    text: "Free agents drop a role that does not pay. What if one is held to a single role?",
    button: "Pin an agent",
    agents: 2,
    bar: ({ agents }) => !agents.some(({ up }) => up) && "No agent is left to pin. Revive one first.",
    deed(model, { kinds }) {
      const agent = model.agents.findIndex(({ up }) => up), own = model.agents[agent].roles ?? model.team.roles;
      const leaders = model.digests.map(({ leader }) => leader), roles = searchingRoles(kinds).filter((role) => own.includes(role));
      const role = roles.find((one) => one === "trv") ?? roles.find((one) => !leaders.includes(one)) ?? roles[0] ?? own[0];
      return { action: ["pin", { agent, role }], undo: ["pin", { agent, role: model.agents[agent].pinned }] };
    },
    outcome(model, round, { action: [, { agent, role }] }) {
      const own = round.agents.get(agent), rest = [...round.agents].filter(([other]) => other !== agent).reduce((totals, [, one]) => addJob(totals, one), newTotals());
      const other = [...(own?.roles ?? [])].find((one) => one !== role);
      if (other) return sentence`In round ${round.number}, agent ${agent} played ${{ role: other }}, and was not held to ${{ role }}. ${fared(model, round)}`;
      const result = !own ? "finished no job" : !rest.closed ? `did ${own.closed ? "all" : "none of"} the ruling out`
        : pace(rest) >= 1.5 * pace(own) ? `fell behind: the others ruled out ${timesMore(pace(rest) / pace(own))} in the same time` : "kept up with the others";
      return sentence`In round ${round.number}, agent ${agent}, held to ${{ role }}, ${result}. ${fared(model, round)}`;
    },
    since: ({ agents }, { action: [, { agent, role }] }) => (agents[agent].pinned === role ? "Next lets it go." : "It is held to that no more."),
  },
  {
    title: "Can you do better?",
    text: "Choose the roles yourself, against agents that choose their own. Both sides meet the same people.",
    button: "Start the contest",
    agents: 1,
  },
];

const fared = (model, round) => (model.teamless ? "" : `The team ${howItEnded(round)}.`);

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
    if (deed?.undo && !player.state.finished && this.stands(deed)) this.send(deed.undo);
    this.chosen.open({});
    Object.assign(this, { step, deed: null });
    if (step !== null) location.hash = "story";
  }

  // Whether an agent is still as the deed left it.
  stands({ action: [action, { agent, role }] }) {
    const { up, pinned } = this.player.models[0].agents[agent];
    return action === "pin" ? pinned === role : !up;
  }

  send([action, values]) {
    return action === "pin" ? this.player.pin(values.agent, values.role) : this.player.control(action, values);
  }

  async act() {
    const { player, step } = this, [model] = player.models;
    if (!step.deed) return this.go(null) ?? this.onContest();
    const deed = (this.deed = { ...step.deed(model, player.state), asked: player.state.now });
    if (byId("tour-act").matches(":focus-visible")) byId("tour-next").focus(); // This button is about to go.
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
    if (this.epoch !== player.epoch) this.renew();
    this.remember();
    byId("tour").hidden = this.step === null;
    if (this.step === null) return;
    const { step, steps, deed } = this;
    if (deed) this.follow(step, deed, model);
    const waiting = state.finished ? "The run is over. Press Again to start it anew." : state.playing ? "Done. Watch the next round…" : "Done. Press Play to see what comes of it.";
    setText(byId("tour-title"), `${steps.indexOf(step) + 1} of ${steps.length} · ${step.title}`);
    const bar = !deed && step.bar?.(model), told = deed?.outcome && sentence`${deed.outcome} ${step.since?.(model, deed)}`;
    showSentence(byId("tour-text"), deed ? told ?? [waiting] : [bar || step.text]);
    byId("tour").classList.toggle("answered", Boolean(deed?.outcome));
    const idle = !step.button || deed !== null; // The button keeps its place, so that no other comes under the pointer.
    byId("tour-act").classList.toggle("unseen", idle);
    byId("tour-act").disabled = idle || Boolean(bar);
    setText(byId("tour-act"), step.button ?? "");
    byId("tour-back").disabled = !this.beside(-1);
    byId("tour-next").classList.toggle("primary", idle);
    setText(byId("tour-next"), this.beside(1) ? "Next" : "Done");
  }

  eventOf({ asked, action: [name] }) {
    return this.player.models[0].interventions.find(([time, , { action }]) => time >= asked && action === name);
  }

  // The run has started again, or gone back. A deed lasts if the run still has it, and an outcome if it has that round.
  renew() {
    const { deed, player: { epoch, state, models: [model] } } = this;
    Object.assign(this, { epoch, deed: deed?.time !== undefined && this.eventOf(deed)?.[0] === deed.time ? deed : null });
    if (deed?.round > (model.round?.number ?? -1)) Object.assign(deed, { round: null, outcome: null });
    if (state.contest || !model.building) this.step = null;
  }

  // A deed's time is that of its event, and each later round is looked at once.
  follow(step, deed, model) {
    const [time, , { values } = {}] = this.eventOf(deed) ?? [];
    if (deed.time === undefined) Object.assign(deed, { time, room: values?.room });
    const round = model.digest;
    if (!deed.outcome && round?.began > deed.time && deed.round !== round.number) Object.assign(deed, { round: round.number, outcome: step.outcome(model, round, deed) });
  }
}
