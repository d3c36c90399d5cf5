// The charts: every figure of each side, and the line that says what is happening.

const ENDINGS = new Map([
  ["optimal", "proved best"],
  ["gap", "close enough to the bound"],
  ["time_limit", "the best found when time ran out"],
  ["stalled", "all that these agents could do"],
  ["interrupted", "the best found when it was stopped"],
]);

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
    setText(part(".story"), `${narrate(model, state)} ${whatIf(model)}`.trim());
    setText(part(".tree h2"), room ? `Search of ${room.name}` : "Search tree");
    setText(part(".gap h2"), model.solve?.tender ? "Cost and bound" : "Revenue and bound");
    part(".status").classList.toggle("solving", model.solving);
    showMeasureMenu(part(".welfare select"), model, state, chosen);
    floor.draw((s) => drawFloor(s, model, now, chosen, LOOKS.detailed));
    tree.draw((s) => (room ? drawRoomSearch(s, model, chosen.room) : drawTree(s, model, { inParts: true })));
    lanes.draw((s) => drawLanes(s, model, now, models));
    gap.draw((s) => drawProgress(s, [model], now, models));
    success.draw((s) => drawSuccess(s, model));
    welfare.draw((s) => drawRounds(s, [model], models, chosen.measure));
  }
}

function narrate(model, state) {
  const { solve, round, award, summary } = model;
  if (!state.sides) return "Getting ready.";
  if (state.finished && state.cut_off) return "The recording stops here, before the end of the run.";
  if (summary) return `The run is over: ${counted(summary.rounds, "round")}, with a welfare of ${amount(summary.welfare)} in all.`;
  if (model.solving) {
    const agents = counted(model.agents.filter((agent) => agent.up).length, "agent");
    const elapsed = solve && !solve.result ? `, ${duration(elapsedIn(solve, state.now))} in` : "";
    return `${round ? `Round ${round.number}: searching` : "Searching"} ${counted((round ?? solve).bids, "bid")} with ${agents}${elapsed}.`;
  }
  const result = solve?.result;
  const ending = result ? `${ENDINGS.get(result.status) ?? result.status}, in ${duration(result.seconds)}` : `by the ${model.rule ?? "greedy"} rule`;
  if (award) {
    const revenue = amount(sum(award.winners.map((win) => win.price)));
    return `Round ${award.round}: ${counted(award.winners.length, "winner")} with a revenue of ${revenue}, ${ending}.`;
  }
  if (!result) return model.building ? "People are looking around, and sending in their first bids." : "";
  if (result.cost === null || result.status === "infeasible") return `No deal: the team ${howItEnded(result)}.`;
  return `A ${"cost" in result ? "cost" : "revenue"} of ${money(result.revenue)}: ${ending}.${state.finished || model.ending ? "" : " Payments and ties are next."}`;
}
