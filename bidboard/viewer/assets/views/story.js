// The first screen: one sentence, the building or the auction, the shared tree, and the team.

const CROWD = 8; // People that one click sends.
const LATE_NEWS = 20; // Milliseconds.
const MOST_OWN_FIGURES = 4;

class StoryView {
  constructor(player, chosen) {
    Object.assign(this, { player, chosen, node: byId("story-view") });
    for (const name of ["building", "deal", "search"]) this[name] = new Surface(byId(name));
    byId("close-search").onclick = () => chosen.open({});
    byId("send-here").onclick = () => player.control("crowd", { count: CROWD, room: chosen.room });
    byId("late-news").onclick = () => player.control("news_delay", { milliseconds: player.models[0].team.news_delay ? 0 : LATE_NEWS });
    onChange(byId("occupants"), (person) => person !== "" && chosen.open({ person: Number(person) }));
  }

  draw() {
    const { player, chosen } = this, [model] = player.models, { now } = player.state;
    const market = model.building !== null, room = market ? model.building.rooms[chosen.room] : null;
    const [label, pieces] = headline(model, player.state), steering = player.live && !player.state.finished && player;
    setText(byId("when"), label);
    showSentence(byId("sentence"), pieces);
    byId("sentence").ariaBusy = model.solving; // A screen reader waits for the round's result.
    showSentence(byId("sideline"), sideline(model, player.state));
    byId("deal").hidden = market || model.ending !== null;
    byId("ending").hidden = model.ending === null;
    byId("search").hidden = chosen.person !== null;
    if (byId("person").parentNode !== byId("detail")) byId("detail").append(byId("person"));
    showPerson([model], chosen, []);
    showTeam(byId("team"), model, { steering, tight: innerHeight > innerWidth || innerHeight < 520 });
    showKey(byId("key"), model);
    setText(byId("team-note"), teamNote(model, player.names[0]));
    Object.assign(byId("late-news"), { disabled: !steering, ariaPressed: Boolean(model.team?.news_delay) });
    if (model.ending) showEnding(byId("ending"), model, player.state.name);
    showFigures(model, player.state, player.coming);
    setText(byId("search").querySelector("h2"), room ? room.name : "The shared tree");
    showRoomControls(model, room ? chosen.room : null);
    const change = model.solve?.switches.findLast(({ previous }) => previous);
    showSentence(byId("switch"), change ? switchInWords(change) : []);
    this.building.draw((s) => drawFloor(s, model, now, chosen, LOOKS.plain));
    this.deal.draw((s) => drawProgress(s, [model], now, [model], { plain: true }));
    this.search.draw((s) => (room ? drawRoomSearch(s, model, chosen.room) : drawTree(s, model)), [model, model.changes, chosen.room]);
  }
}

// In a large building people are too small to click, so a room lists its own.
function showRoomControls(model, room) {
  byId("room-controls").hidden = room === null;
  if (room === null) return;
  const people = [...(model.crowd?.people ?? [])].filter(([, person]) => person.room === room).map(([number]) => number);
  showMenu(byId("occupants"), [["", counted(people.length, "person", "people")], ...people.map((number) => [number, model.nameOf(number)])], "");
}

function teamNote(model, name) {
  if (!model.agents.length) return "they appear with the first round";
  if (model.agents.length > MOST_LANES) return `the first ${MOST_LANES} of ${whole(model.agents.length)}`;
  return model.teamless ? "not needed" : name === "You" ? "steered by you" : name && `policy: ${shortName(name)}`;
}

function drawRoomSearch(s, model, room) {
  const part = model.solve?.partOf(room);
  if (!part) return s.legend([]) ?? s.empty(describeRoom(model, room));
  const others = part.rooms.filter((other) => other !== room);
  return `${others.length ? `with ${theRooms(model.building, others)} · ` : ""}${drawTree(s, model, { part, role: model.solve.roleIn(room) }) ?? ""}`;
}

// The present round in three figures. A user's measures are known only once a round is over, so they name their own.
function showFigures(model, state, [next]) {
  const { digest, solve } = model, round = model.rounds.at(-1), number = model.round?.number;
  const measured = (name) => {
    const { title, of } = measureNamed(name), value = round && of(round);
    return [round ? `${title}, round ${round.round}` : title, Number.isFinite(value) ? amount(value) : "–"];
  };
  const figures = [
    [number === undefined ? "Served" : `Served in round ${number}`, digest ? `${whole(digest.served.size)} of ${whole(digest.wanting)}` : "–"],
    ["Search time", solve ? duration(elapsedIn(solve, state.now)) : "–"],
    ["The deal", digest ? priced(digest.revenue) : "–"],
    ...ownMeasures(model, state).slice(0, MOST_OWN_FIGURES).map(measured),
    ...(next ? [[`Coming at ${duration(next[0])}`, next[1], "coming"]] : []),
  ];
  fill(byId("figures"), figures, () => figures.map(([title, value, className = ""]) =>
    element("div", { className, title: `${title}: ${value}` }, element("dt", {}, title), element("dd", {}, value))));
}
