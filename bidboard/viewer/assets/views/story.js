// The first screen: one sentence, the building or the auction, and the team.

const CROWD = 8; // People that one click sends.
const MOST_OWN_FIGURES = 4;

class StoryView {
  constructor(player, chosen) {
    Object.assign(this, { player, chosen, node: byId("story-view") });
    for (const name of ["building", "deal", "search"]) this[name] = new Surface(byId(name));
    byId("close-search").onclick = () => chosen.open({});
    byId("send-here").onclick = () => player.control("crowd", { count: CROWD, room: chosen.room });
  }

  draw() {
    const { player, chosen } = this, [model] = player.models, { now } = player.state;
    const market = model.building !== null, room = market ? model.building.rooms[chosen.room] : null;
    const { label, pieces } = model.narrator;
    setText(byId("when"), label);
    showSentence(byId("sentence"), pieces ?? [opening(model, player.state)]);
    byId("deal").hidden = market || model.ending !== null;
    byId("ending").hidden = model.ending === null;
    byId("search").hidden = market ? !room : model.ending !== null;
    this.node.classList.toggle("has-detail", !byId("search").hidden || chosen.person !== null);
    if (byId("person").parentNode !== byId("detail")) byId("detail").append(byId("person"));
    showPerson([model], chosen, []);
    showTeam(byId("team"), model, { steering: player.live && !player.state.finished && player, tight: innerHeight > innerWidth || innerHeight < 520 });
    showKey(byId("key"), model);
    setText(byId("team-note"), teamNote(model, player.names[0]));
    if (model.ending) showEnding(byId("ending"), model, player.state.name);
    showFigures(model, player.state, player.coming);
    setText(byId("search").querySelector("h2"), room ? room.name : "The search");
    this.building.draw((s) => drawFloor(s, model, now, chosen, LOOKS.plain));
    this.deal.draw((s) => drawProgress(s, [model], now, [model], { plain: true }));
    this.search.draw((s) => (market ? drawRoomSearch(s, model, chosen.room) : drawTree(s, model, { plain: true })));
  }
}

function opening(model, state) {
  if (!state.sides) return "Getting ready. The very first start compiles the solver, which can take a minute.";
  return "People bid for the devices around them. Every round, a team of agents works out who gets which.";
}

function teamNote(model, name) {
  if (!model.agents.length) return "they appear with the first round";
  if (model.agents.length > MOST_LANES) return `the first ${MOST_LANES} of ${whole(model.agents.length)}`;
  return model.teamless ? "not needed" : name === "You" ? "steered by you" : name && `policy: ${shortName(name)}`;
}

function drawRoomSearch(s, model, room) {
  // Until a room's first job of a round, its last tree stays.
  const solve = model.solving && !model.solve?.rooms.has(room) ? model.lastSolve : model.solve, part = solve?.partOf(room);
  if (!part) return s.legend([]) ?? s.empty(describeRoom(model, room));
  const others = part.rooms.filter((other) => other !== room);
  return `${others.length ? `with ${theRooms(model.building, others)} · ` : ""}${drawTree(s, model, { solve, part, plain: true }) ?? ""}`;
}

// The last award in two figures, the measures of the round before it, and the timeline's next action.
function showFigures(model, state, [next]) {
  const digest = model.digests.at(-1), round = model.rounds.at(-1);
  const measured = (name) => {
    const { title, of } = measureNamed(name), value = round && of(round);
    return [title, Number.isFinite(value) ? amount(value) : "–"];
  };
  const figures = [
    [digest ? `Served in round ${digest.number}` : "Served", digest ? `${whole(digest.served.size)} of ${whole(digest.wanting)}` : "–"],
    ["Search time", digest && !model.teamless ? roughly(digest.seconds) : "–"],
    ...["welfare", ...ownMeasures(model, state).slice(0, MOST_OWN_FIGURES)].map(measured),
    ...(next ? [[`Coming at ${duration(next[0])}`, next[1], "coming"]] : []),
  ];
  fill(byId("figures"), figures, () => figures.map(([title, value, className = ""]) =>
    element("div", { className, title: `${title}: ${value}` }, element("dt", {}, title), element("dd", {}, value))));
}
