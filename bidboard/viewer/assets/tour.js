// The guided tour. A step may invite a deed, and then says what came of it, from the rounds that followed.
//
// `deed` gives the action, and whatever else its `outcome` needs. `outcome` gets the first round that
// began after it, and may answer null to see the next. `undo` is what Next takes back.

const CROWD_PATIENCE = 4; // Rounds.

const TOUR = [
  {
    title: "People bid for devices",
    text: "Each person needs several devices at once, and bids for bundles that would do. There are not always enough to go round.",
  },
  {
    title: "A team finds the best deal",
    text: "Its agents rule out deals until the best is left. Each picks its own role, and a room has the colour of the role that solves it. Click a room to see its search.",
    needsTeam: true,
  },
  {
    title: "Send a crowd",
    text: "More people make a harder puzzle. Nobody tells the agents: they only see what works.",
    button: `Send ${CROWD} people`,
    deed: (model) => ({ action: ["crowd", { count: CROWD, room: roomForCrowd(model) }], first: model.population }),
    outcome(model, round, { action: [, { room }], first, time }) {
      const newcomers = Array.from({ length: CROWD }, (_, n) => first + n), served = newcomers.filter((person) => round.served.has(person));
      const arrived = newcomers.filter((person) => model.crowd.people.get(person)?.room === room);
      if (arrived.length < 0.8 * CROWD && model.digests.filter(({ began }) => began > time).length < CROWD_PATIENCE) return null;
      return sentence`${served.length} of the ${CROWD} newcomers got devices, and ${round.served.size} of ${round.wanting} people in all. ${howTheTeamFared(model, round, time, Infinity)}`;
    },
  },
  {
    title: "Kill an agent",
    text: "No agent is in charge, and all of them write on one shared board. What if one drops out?",
    button: "Kill an agent",
    needsTeam: true,
    deed: (model) => ({ action: ["agent", { agent: Math.max(model.agents.findLastIndex((agent) => agent.up), 0), up: false }] }),
    undo: ({ agent }) => ["agent", { agent, up: true }],
    outcome(model, round, { action: [, { agent }], time }) {
      const others = [...round.agents.keys()].filter((other) => other !== agent).length;
      return sentence`Without agent ${agent}, ${spelled(others, "agent")} did the work. ${howTheTeamFared(model, round, time)} Next brings it back.`;
    },
  },
  {
    title: "Pin a role",
    text: "Free agents drop a role that does not pay. Hold one to a role of ours, and see how it does.",
    button: "Pin an agent",
    needsTeam: true,
    deed(model, { kinds }) {
      const leaders = model.digests.map(({ leader }) => leader), roles = searchingRoles(kinds).filter((role) => model.team.roles.includes(role));
      const role = roles.find((one) => one === "trv") ?? roles.find((one) => !leaders.includes(one)) ?? model.team.roles[0];
      return { action: ["pin", { agent: Math.max(model.agents.findIndex((agent) => agent.up), 0), role }] };
    },
    undo: ({ agent }) => ["pin", { agent, role: null }],
    outcome(model, round, { action: [, { agent, role }], time }) {
      const own = round.agents.get(agent), rest = [...round.agents].filter(([other]) => other !== agent).reduce((totals, [, one]) => addJob(totals, one), newTotals());
      const ratio = own && pace(rest) / pace(own);
      const result = !own ? "it found no work" : !rest.closed && !own.closed ? "it ruled out nothing, and nor did the others" : !own.closed ? "it ruled out nothing"
        : ratio >= 1.5 ? `it fell behind: the others ruled out ${timesMore(ratio)} in the same time` : "it kept up with the others";
      return sentence`Held to ${{ role }}, ${result}. ${howTheTeamFared(model, round, time)} Next sets it free.`;
    },
  },
  {
    title: "Can you do better?",
    text: "Choose the roles yourself, against agents that choose their own. Both sides meet the same people.",
    button: "Start the contest",
    needsTeam: true,
  },
];

// Of the rooms in use, the one with most free devices.
function roomForCrowd(model) {
  const free = model.occupancy().map((people) => (people ? 0 : -Infinity));
  model.building.devices.forEach(({ room }, device) => (free[room] += !model.award?.holders.has(device)));
  return largest(free.entries()) ?? 0;
}

// A round beside those from before a deed that had the same phase, and within a share as many people.
function howTheTeamFared(model, round, time, within = 0.1) {
  if (model.teamless) return "";
  const alike = (one) => one.phase === round.phase && !(Math.abs(one.wanting - round.wanting) > within * round.wanting);
  const before = model.digests.filter((one) => one.began < time && alike(one)).slice(-3).map((one) => one.seconds).sort((a, b) => a - b);
  return `In round ${round.number} the team ${howItEnded(round)}${before.length ? `; such rounds took about ${roughly(before[before.length >> 1])} before` : ""}.`;
}

class Tour {
  // `onContest` is the last step's deed.
  constructor(player, onContest) {
    Object.assign(this, { player, onContest, step: null, deed: null, offered: false });
    byId("start-tour").onclick = () => this.go(this.step === null || document.body.dataset.view !== "story" ? TOUR[0] : null);
    byId("tour-next").onclick = () => this.go(this.beside(1));
    byId("tour-back").onclick = () => this.go(this.beside(-1));
    byId("tour-close").onclick = () => this.go(null);
    byId("tour-act").onclick = () => this.act();
  }

  get steps() {
    return TOUR.filter((step) => step === this.step || !step.needsTeam || !this.player.models[0].teamless);
  }

  beside(places) {
    return this.steps[this.steps.indexOf(this.step) + places] ?? null;
  }

  go(step) {
    const { deed, player } = this;
    if (deed?.undo && !player.state.finished) this.send(deed.undo(deed.action[1]));
    Object.assign(this, { step, deed: null });
    if (step !== null) location.hash = "story";
  }

  send([action, values]) {
    return action === "pin" ? this.player.pin(values.agent, values.role) : this.player.control(action, values);
  }

  async act() {
    const { player, step } = this, [model] = player.models;
    if (!step.deed) return this.go(null) ?? this.onContest();
    const deed = (this.deed = { ...step.deed(model, player.state), undo: step.undo, epoch: player.epoch, seen: model.interventions.at(-1) });
    if (await this.send(deed.action)) player.control("play", { playing: true });
    else if (this.deed === deed) this.deed = null;
  }

  draw() {
    const { player } = this, [model] = player.models, { state } = player;
    if (state.tour && !this.offered) Object.assign(this, { offered: true, step: state.contest ? null : TOUR[0] });
    if (this.deed && this.deed.epoch !== player.epoch) this.deed = null; // The run has started again.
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
    if (model.interventions.at(-1) !== deed.seen) deed.time ??= model.interventions.at(-1)[0];
    const round = model.digests.at(-1);
    if (!deed.outcome && round?.began > deed.time && deed.round !== round) Object.assign(deed, { round, outcome: step.outcome(model, round, deed) });
  }
}
