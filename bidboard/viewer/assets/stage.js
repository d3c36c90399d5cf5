// One side's figures, and the line that says what is happening.

const ENDINGS = new Map([
  ["optimal", "proved best"],
  ["gap", "close enough to the bound"],
  ["time_limit", "the best found when time ran out"],
  ["stalled", "all that these agents could do"],
  ["interrupted", "the best found when it was stopped"],
]);

class Stage {
  constructor() {
    this.node = byId("stage").content.firstElementChild.cloneNode(true);
    const names = ["floor", "tree", "lanes", "gap", "success", "welfare"];
    this.surfaces = Object.fromEntries(names.map((name) => [name, new Surface(this.node.querySelector(`.${name}`))]));
  }

  draw(model, player, chosen) {
    const { floor, tree, lanes, gap, success, welfare } = this.surfaces, now = player.state.now;
    setText(this.node.querySelector(".policy"), model.team?.policy ?? "");
    setText(this.node.querySelector(".story"), narrate(model, player.state));
    this.node.querySelector(".status").classList.toggle("solving", model.solving);
    floor.draw((s) => drawFloor(s, model, now, chosen));
    tree.draw((s) => drawTree(s, model));
    lanes.draw((s) => drawLanes(s, model, now));
    gap.draw((s) => drawGap(s, model, now));
    success.draw((s) => drawSuccess(s, model));
    welfare.draw((s) => drawWelfare(s, model, player.models));
  }
}

function narrate(model, state) {
  const { solve, round, award, summary } = model;
  if (!state.sides) return "Getting ready. The very first start compiles the solver, which takes a minute or two.";
  if (summary) return `The run is over: ${counted(summary.rounds, "round")}, with a welfare of ${amount(summary.welfare)} in all.`;
  const opening = round ? `Round ${round.number}: searching` : "Searching";
  if (model.solving) {
    const agents = counted(model.agents.filter((agent) => agent.up).length, "agent");
    const elapsed = solve && !solve.result ? `, ${duration(Math.max(state.now - solve.began, 0))} in` : "";
    return `${opening} ${counted((round ?? solve).bids, "bid")} for the best winners with ${agents}${elapsed}.`;
  }
  const result = solve?.result;
  const rule = award && award.mechanism !== "auction" ? award.mechanism : "greedy";
  const ending = result ? `${ENDINGS.get(result.status) ?? result.status}, in ${duration(result.seconds)}` : `by the ${rule} rule`;
  if (award) {
    const revenue = amount(sum(award.winners.map((win) => win.price)));
    return `Round ${award.round}: ${counted(award.winners.length, "winner")} with a revenue of ${revenue}, ${ending}.`;
  }
  return result ? `A revenue of ${amount(result.revenue)}: ${ending}.` : "People are looking around, and sending in their first bids.";
}
