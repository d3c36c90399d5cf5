// The charts: every figure of each side, and the line that says what is happening.

class ChartsView {
  constructor(player, chosen) {
    Object.assign(this, { player, chosen, node: byId("charts-view"), stages: [] });
  }

  draw() {
    const { player, chosen, stages } = this, { models } = player, menu = byId("figure");
    while (stages.length > models.length) stages.pop().node.remove();
    while (stages.length < models.length) {
      stages.push(new Stage());
      byId("stages").append(stages.at(-1).node);
    }
    const market = models[0].building !== null, busy = player.live || models[0].interventions.length > 0 || player.coming.length > 0;
    for (const one of menu.options) one.hidden = one.disabled = one.className === "market" ? !market : one.value === "aside" && !busy;
    if (player.state.sides && menu.selectedOptions[0].disabled) menu.value = "tree";
    this.node.dataset.figure = menu.value; // A phone shows one at a time.
    byId("aside").hidden = !busy && chosen.person === null;
    if (byId("person").parentNode !== byId("aside")) byId("aside").append(byId("person"));
    if (player.live) showInterventions(player, chosen);
    showHistory(models[0], player.coming);
    showPerson(models, chosen, player.names);
    stages.forEach((stage, side) => stage.draw(side, player, chosen));
  }
}

class Stage {
  constructor() {
    this.node = byId("stage").content.firstElementChild.cloneNode(true);
    const names = ["floor", "tree", "lanes", "gap", "success", "welfare"];
    this.surfaces = Object.fromEntries(names.map((name) => [name, new Surface(this.node.querySelector(`.${name}`))]));
  }

  draw(side, { models, state, names, score }, chosen) {
    const { floor, tree, lanes, gap, success, welfare } = this.surfaces, { now } = state, model = models[side];
    const part = (selector) => this.node.querySelector(selector), room = model.building?.rooms[chosen.room];
    setText(part(".policy"), names[side]);
    setText(part(".points"), score ? `${counted(score.points[side], "point")} ·` : "");
    setText(part(".story"), `${statusLine(model, state)} ${whatIf(model)}`.trim());
    setText(part(".tree h2"), room ? `Search of ${room.name}` : "Search tree");
    setText(part(".gap h2"), model.solve?.tender ? "Cost and bound" : "Revenue and bound");
    part(".status").classList.toggle("solving", model.solving);
    showMeasureMenu(part(".welfare select"), model, state, chosen);
    floor.draw((s) => drawFloor(s, model, now, chosen, LOOKS.detailed));
    tree.draw((s) => (room ? drawRoomSearch(s, model, chosen.room) : drawTree(s, model, { inParts: true })), [model, model.changes, chosen.room]);
    lanes.draw((s) => drawLanes(s, model, now, models));
    gap.draw((s) => drawProgress(s, [model], now, models));
    success.draw((s) => drawSuccess(s, model), [model, model.changes]);
    welfare.draw((s) => drawRounds(s, [model], models, chosen.measure));
  }
}

// A side's state in one line, with the figures that Story has beside its sentence.
function statusLine(model, state) {
  const { solve, round, award, digest } = model, [label, pieces] = headline(model, state);
  if (model.summary) return `The run is over: ${counted(model.summary.rounds, "round")}, with a welfare of ${amount(model.summary.welfare)} in all.`;
  if (!round || label !== `Round ${round.number}`) return [label && `${label}.`, capital(asText(pieces))].join(" ").trim();
  if (!digest) return `${label}: searching ${counted(round.bids, "bid")}${solve ? `, ${duration(elapsedIn(solve, state.now))} in` : ""}.`;
  const how = solve?.result ? `The team ${howItEnded(digest)}.` : model.teamless;
  return `${label}: ${counted(award.winners.length, "winner")} with a revenue of ${priced(digest.revenue)}. ${how}`;
}
