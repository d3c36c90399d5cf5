// Two sides on one seed: two policies, two mechanisms, or the viewer's hand against adaptive.

const CONTEST_RULES = {
  policies: "A point goes to the side that proves the best deal first.",
  hand: "You pick the roles, for all agents or by a click on one. A point goes to whoever proves the best deal first.",
  mechanisms: "A point goes to the side whose people get more from their devices.",
};

class ContestView {
  constructor(player) {
    Object.assign(this, { player, chosen: {}, node: byId("contest-view") });
    this.corners = [0, 1].map((side) => {
      const node = byId("corners").appendChild(byId("corner").content.firstElementChild.cloneNode(true));
      node.style.setProperty("--side", SIDE_COLOURS[side]);
      const plot = new Surface(node.querySelector("figure"));
      plot.legend = (entries) => side || showLegend(byId("floor-key"), entries); // One serves both sides.
      return { node, plot };
    });
    this.race = new Surface(byId("race"));
    byId("start-contest").onclick = () => this.start(byId("contest-kind").value, [byId("left").value, byId("right").value]);
    for (const offer of byId("offers").children) {
      offer.lastElementChild.textContent = CONTEST_RULES[offer.value];
      offer.onclick = () => this.start(offer.value);
    }
    byId("end-contest").onclick = () => player.restart({ policies: player.state.policies.slice(0, 1) });
  }

  // The sides that a kind of contest has, until the viewer picks others.
  usualSides(kind) {
    const { policies, mechanisms = [] } = this.player.state;
    return kind === "mechanisms" ? mechanisms.slice(0, 2) : [policies[0], policies[0] === "adaptive" ? "fixed" : "adaptive"];
  }

  async start(kind, sides = this.usualSides(kind)) {
    const { player } = this, { policies: [own], kinds } = player.state;
    const lineup = {
      policies: { policies: sides },
      mechanisms: { policies: [own, own], mechanisms: sides },
      hand: { policies: ["adaptive", "adaptive"], by_hand: searchingRoles(kinds)[0] },
    }[kind];
    await player.control("play", { playing: false });
    if (await player.restart(lineup)) player.control("play", { playing: kind !== "hand" }); // A hand needs time to choose.
  }

  draw() {
    const { player, chosen } = this, { models, state, score, names } = player, contest = state.contest ?? "policies";
    if (player.live) this.showSetUp();
    byId("corners").hidden = byId("race").hidden = byId("set-up").hidden = byId("floor-key").hidden = !score;
    byId("offers").hidden = Boolean(score);
    showSentence(byId("verdict"), score ? verdict(player) : ["Two sides run on one seed, so they meet the same bidders. A contest starts the run again."]);
    setText(byId("contest-rule"), score ? CONTEST_RULES[contest] : "");
    if (!score) return;
    if (chosen.contest !== contest) Object.assign(chosen, { contest, measure: score.byWelfare ? "welfare" : "seconds" });
    this.corners.forEach((corner, side) => this.showCorner(corner, side));
    showMeasureMenu(byId("race").querySelector("select"), models[0], state, chosen);
    byId("floor-key").hidden = !models[0].building;
    this.race.draw((s) => {
      s.legend(names.map((name, side) => ["■", SIDE_COLOURS[side], shortName(name)]));
      if (models[0].building) drawRounds(s, models, models, chosen.measure, score.from);
      else drawProgress(s, models, state.now, models, { plain: true });
      return [score.draws && counted(score.draws, "draw"), score.first && `scored since round ${score.first}`].filter(Boolean).join(" · ");
    });
  }

  // The menus follow the contest that is on, until the viewer changes them.
  showSetUp() {
    const { state, names } = this.player, menu = byId("contest-kind");
    for (const one of [...menu.options, ...byId("offers").children]) one.hidden = one.value === "mechanisms" ? !state.mechanisms?.length : !state.searches;
    showValue(menu, state.contest ?? "hand");
    const kind = menu.value, choices = (kind === "mechanisms" ? state.mechanisms : state.policies) ?? [];
    byId("rivals").hidden = kind === "hand";
    ["left", "right"].forEach((id, side) => {
      fill(byId(id), choices, () => choices.map((name) => option(name)));
      showValue(byId(id), kind === state.contest && choices.includes(names[side]) ? names[side] : this.usualSides(kind)[side]);
    });
  }

  showCorner({ node, plot }, side) {
    const { player } = this, { models, state, score, names } = player, model = models[side];
    const part = (selector) => node.querySelector(selector), byHand = state.contest === "hand" && !side;
    setText(part("h2"), shortName(names[side]));
    setText(part(".about"), byHand ? "you choose every agent's role" : noteOn(names[side]));
    setText(part(".points"), whole(score.points[side]));
    const total = score.byWelfare ? `welfare ${amount(score.welfare[side])}` : duration(score.seconds[side]);
    setText(part(".lap"), model.building && model.round?.number < score.from ? "waiting for the next round" : lap(model, state.now));
    setText(part(".total"), model.building ? `${total} in all` : "");
    part(".team").hidden = score.byWelfare;
    showTeam(part(".team"), model, { tight: true });
    showNextRoles(part(".team"), player, byHand && player.live);
    part(".hand").hidden = !(state.contest === "hand" && player.live);
    part(".hand").inert = !byHand;
    if (byHand && player.live) showHand(part(".hand"), player, model);
    else fill(part(".hand"), "rival", () => [element("span", {}, "These agents choose for themselves.")]);
    plot.draw((s) => (model.building ? drawFloor(s, model, state.now, null, LOOKS.plain) : drawLanes(s, model, state.now, models, { plain: true })));
  }
}

// The roles that can finish a proof here, or if the team has none, all of them.
function searchingRoles(kinds = {}) {
  const roles = Object.keys(kinds).filter((role) => !UNABLE.has(role)), searches = roles.filter((role) => kinds[role] === "search");
  return searches.length ? searches : roles;
}

// One button for each role moves all agents at once. A click on an agent moves that one to the next role.
function showHand(place, player, { agents }) {
  const roles = searchingRoles(player.state.kinds);
  fill(place, roles, () => roles.map((role) => {
    const button = element("button", { title: roleWords(role).note }, roleWords(role).title);
    button.style.setProperty("--role", roleColour(role));
    button.style.setProperty("--on-role", inkOn(roleColour(role)));
    button.onclick = () => {
      player.models[0].agents.forEach((agent, number) => agent.pinned === role || player.pin(number, role));
      if (!player.models[0].solve?.jobs.length && !player.score.last) player.control("play", { playing: true });
    };
    return button;
  }));
  roles.forEach((role, n) => (place.children[n].ariaPressed = agents.every((agent) => agent.pinned === role)));
}

// In the viewer's own corner a click on a card gives its agent the next role, and its number is a button for that.
function showNextRoles(list, player, byHand) {
  [...list.children].forEach((card, number) => {
    const roles = searchingRoles(player.state.kinds), disc = card.firstElementChild;
    const next = () => player.pin(number, roles[(roles.indexOf(player.models[0].agents[number].pinned) + 1) % roles.length]);
    card.onclick = byHand ? next : null;
    Object.assign(disc, { role: byHand ? "button" : null, ariaLabel: byHand ? `Give agent ${number} the next role` : null, tabIndex: byHand ? 0 : -1 });
    disc.onkeydown = ({ key }) => {
      if (byHand && ["Enter", " "].includes(key)) next();
    };
  });
}

// How a side stands in the present round.
function lap(model, now) {
  const { solve, digest } = model, result = model.building ? digest : solve?.result;
  if (model.summary) return "its run is over";
  if (model.solving && !model.teamless) return solve?.result ? "working out the payments" : `searching${solve ? `, ${duration(elapsedIn(solve, now))}` : ""}`;
  if (!result) return model.building ? "waiting for bids" : "";
  const served = digest ? `${digest.served.size} of ${digest.wanting} served` : "";
  if (model.teamless) return served;
  return [`${result.status === "optimal" ? "proved answer" : "no proof"} in ${duration(result.seconds)}`, served].filter(Boolean).join(" · ");
}

function verdict({ score: { last, points }, names, state, models }) {
  const hand = state.contest === "hand", market = models[0].building !== null;
  const named = (side) => ({ name: hand && !side ? "you" : names[0] === names[1] ? `the ${["first", "second"][side]} side` : shortName(names[side]) });
  const ended = models.findIndex((model) => model.summary);
  if (ended >= 0 && !state.finished) return sentence`The run has ended for ${named(ended)}. ${models[ended].interventions.at(-1)?.[1]}`;
  if (ended >= 0 && points[0] === points[1]) return [`The contest ends in a draw, ${points[0]} all.`];
  if (ended >= 0) return sentence`The contest goes to ${named(Number(points[1] > points[0]))}, by ${Math.max(...points)} to ${Math.min(...points)}.`;
  if (!last) return [hand && !state.playing ? "Pick a role for your agents, and the contest begins." : "The contest is on."];
  const round = market ? `Round ${last.round}` : "The auction";
  return last.winner === null ? [`${round} is a draw: ${last.why}.`] : sentence`${round} goes to ${named(last.winner)}: ${last.why}.`;
}
