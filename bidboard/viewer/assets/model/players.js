// Where events come from: the server, or a recording in the page. Both players have `models`, a
// `state`, `control(action, values)` and `tick(seconds)`.

class Player {
  reset({ sides = 1, contest, notes = {}, kinds = {}, unable = [] }) {
    this.models = Array.from({ length: Math.max(sides, 1) }, () => new Model());
    this.score = sides > 1 ? new Score(contest) : null;
    for (const [name, note] of Object.entries(notes)) OWN_NOTES.set(name, note);
    Object.keys(kinds).sort().forEach(roleColour);
    UNABLE.clear();
    for (const role of unable) UNABLE.add(role);
  }

  // What each side is called.
  get names() {
    const { contest, lineup } = this.state;
    return this.models.map(({ team }, side) =>
      (contest === "mechanisms" ? lineup.mechanisms[side] : contest === "hand" && !side ? "You" : team?.policy ?? ""));
  }

  apply([side, time, kind, data]) {
    this.models[side]?.apply(time, kind, data);
    this.score?.note(side, this.models[side], kind, data);
  }
}

class LivePlayer extends Player {
  constructor() {
    super();
    this.live = true;
    this.state = { name: "", sides: 0, now: 0, playing: true, speed: 1, slow_motion: true, policies: [], coming: [], way_back: [] };
    this.reset({});
    this.follow();
  }

  // It asks again only when it has taken in an answer, so a slow tab gets fewer, longer answers.
  async follow() {
    for (let place = {}, lost = false; ; ) {
      const news = await fetch(`events?${new URLSearchParams(place)}`).then((reply) => reply.json()).catch(() => null);
      if (!news?.state) {
        lost = true;
        say("The demo's server does not answer. Trying again…", { error: true, lasting: true });
        await new Promise((resume) => setTimeout(resume, 2000));
        continue;
      }
      if (lost) say("");
      lost = false;
      if (news.afresh) this.reset(news.state);
      for (const event of news.events) this.apply(event);
      Object.assign(this, { state: news.state, epoch: news.epoch });
      place = { epoch: news.epoch, version: news.version, next: news.next };
      Surface.stale = true;
      await new Promise(requestAnimationFrame);
    }
  }

  // Controls go one after another, so that they arrive in order. True if this one was accepted.
  control(action, values = {}) {
    const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ action, ...values }) };
    this.sending = Promise.resolve(this.sending)
      .then(() => fetch("control", request))
      .then((reply) => reply.json())
      .catch(() => ({ error: "the demo's server does not answer" }))
      .then(({ error, message }) => {
        if (error) say(`Not done: ${error}`, { error: true });
        else if (message && document.body.dataset.view === "charts") say(message); // The others show what came of it.
        return !error;
      });
    return this.sending;
  }

  // Starts again on the same seed, with the same sides unless others are given.
  restart(changes = {}) {
    const { seed, lineup } = this.state, kept = { ...lineup, mechanisms: lineup.mechanisms.length ? lineup.mechanisms : null };
    return this.control("restart", { seed, ...("policies" in changes ? {} : kept), ...changes });
  }

  // The viewer's hand never reaches the agents that it plays against.
  pin(agent, role) {
    return this.control("pin", { agent, role, ...(this.state.contest === "hand" && { side: 0 }) });
  }

  // The timeline's next actions, each with its time.
  get coming() {
    return this.state.coming;
  }

  tick() {}
}

const LONGEST_ROUND = 4; // Seconds. A recording with longer rounds plays faster between its solves.

class ReplayPlayer extends Player {
  constructor({ about, events }) {
    super();
    this.events = events.sort((a, b) => a[1] - b[1]);
    this.pace = about.pace;
    const closes = events.filter(([side, , kind]) => !side && kind === "round_start").map(([, time]) => time);
    this.hurry = Math.max((closes.at(-1) - closes[0]) / (closes.length - 1) / LONGEST_ROUND || 1, 1);
    // Each role gets its colour now, so that the order in which it is seen does not matter.
    const played = events.flatMap(([, , kind, data]) => (kind === "job" || kind === "switch" ? [data.role] : []));
    [...new Set([...Object.keys(about.kinds ?? {}), ...played])].sort().forEach(roleColour);
    this.state = { sides: 1, ...about, now: 0, playing: true, speed: 1, slow_motion: true };
    // A long live run keeps only the gist of its early rounds, and there is nothing to watch in that.
    this.first = events.findIndex(([, , kind]) => kind === "crowd" || kind === "solve") + 1;
    this.actions = events.flatMap(([side, time, kind, data], place) => (!side && kind === "intervention" ? [[time, data.message, place]] : []));
    this.place = Infinity;
    this.seek(this.first);
  }

  get coming() {
    const next = this.actions.find(([, , place]) => place >= this.place);
    return next ? [next] : [];
  }

  // Show the run as it was after so many events.
  seek(place) {
    if (place < this.place) {
      this.reset(this.state);
      this.place = 0;
    }
    while (this.place < Math.min(place, this.events.length)) this.apply(this.events[this.place++]);
    this.state.now = this.events[this.place - 1]?.[1] ?? 0;
    this.state.finished = this.place === this.events.length;
    Surface.stale = true;
  }

  // The place after the next event of one of these kinds, and after all others of that moment.
  after(...kinds) {
    const { events } = this;
    let place = this.place;
    while (place < events.length && !kinds.includes(events[place][2])) place += 1;
    const time = events[place]?.[1];
    while (place < events.length && events[place][1] === time) place += 1;
    return place;
  }

  tick(seconds) {
    const { state, events, pace } = this;
    if (!state.playing || state.finished) return;
    const solving = this.models.find((model) => model.solving);
    const elapsed = solving?.solve ? state.now - solving.solve.began : 0;
    const rate = solving && state.slow_motion ? Math.min(pace.slowest + pace.growth * elapsed, 1) : this.hurry;
    let [now, place] = [state.now + seconds * state.speed * rate, this.place];
    for (; place < events.length && events[place][1] <= now; place += 1) {
      if (events[place][2] === "solve" && state.slow_motion) now = events[place][1];
    }
    this.seek(place);
    if (!state.finished) state.now = now;
  }

  control(action, values = {}) {
    const state = this.state;
    if (action === "speed") state.speed = values.speed;
    else if (action === "slow_motion") state.slow_motion = values.on;
    else state.playing = action === "play" && values.playing;
    if (action === "play" && state.playing && state.finished) this.seek(this.first);
    if (action === "step") this.seek(this.after("job", "round_start", "solved"));
    if (action === "next_round") this.seek(this.after("award"));
    if (action === "seek") this.seek(values.place);
    Surface.stale = true;
  }
}
