// A measure round by round: ours, or one of the user's own.

const ROUNDS_SHOWN = 60;

// Welfare is taken per second, so that it does not jump when the period changes.
const MEASURES = new Map([
  ["welfare", { title: "Welfare a second", of: (round) => round.welfare / round.length }],
  ["seconds", { title: "Search time", of: (round) => round.search, write: (value) => (value ? duration(value) : "0") }],
  ["winners", { title: "Winning bids", of: (round) => round.winners }],
  ["waiting", { title: "Goals left waiting", of: (round) => round.waiting }],
]);

const ownMeasures = (model, state) => state.measures ?? Object.keys(model.rounds.at(-1)?.measures ?? {});
const measureNamed = (name) => MEASURES.get(name) ?? { title: name, of: (round) => round.measures?.[name] };

function showMeasureMenu(menu, model, state, chosen) {
  fill(menu, [...MEASURES.keys(), ...ownMeasures(model, state)], (names) => names.map((name) => option(measureNamed(name).title, name)));
  showValue(menu, chosen.measure);
  menu.onchange = () => (chosen.measure = menu.value);
}

// Draws the `shown` sides on axes that suit all `models`, `from` a round on.
function drawRounds(s, shown, models, name, from = 0) {
  const { title, of, write } = measureNamed(name), pair = shown.length > 1, most = pair ? ROUNDS_SHOWN / 2 : ROUNDS_SHOWN;
  const last = Math.max(...models.map((model) => model.roundsSoFar.at(-1)?.round ?? -1)), first = Math.max(last - most + 1, from);
  const recent = (model) => model.roundsSoFar.slice(-most).filter((round) => round.round >= first && Number.isFinite(of(round)));
  const values = models.flatMap(recent).map(of);
  if (!values.length) return s.empty("A round's figures come in when the next one closes.");
  const [left, bottom] = [3.8 * s.em, s.height - 1.3 * s.em];
  const y = s.valueAxis(1.05 * Math.min(...values, 0), 1.05 * Math.max(...values, 0) || 1, left, s.width, bottom, write);
  const pitch = (s.width - left - 0.6 * s.em) / Math.max(last - first + 1, 12), middle = (round) => left + (round - first + 0.5) * pitch;
  const every = Math.max(roundStep((6 * s.em) / pitch, 2), 1);
  for (let round = Math.ceil(first / every) * every; round <= last; round += every) s.text(round, middle(round), bottom + 0.75 * s.em, { align: "center" });
  shown.forEach((model, side) => {
    const width = (0.8 * pitch) / shown.length;
    for (const round of recent(model)) {
      const x = middle(round.round) - 0.4 * pitch + side * width, unproved = !["optimal", "feasible"].includes(round.status);
      const deeds = model.interventions.filter(([time]) => time >= round.time && time < round.time + round.length);
      s.faded(unproved ? 0.4 : 1, () => s.box(x, y(of(round)), width, y(0) - y(of(round)), pair ? SIDE_COLOURS[side] : "#47586f"));
      if (deeds.length && !side) s.diamond(middle(round.round), bottom, 0.3 * s.em, "#f0e442", INK);
      s.targets.push({
        x: x + width / 2, y: bottom / 2, width: pitch / shown.length, height: bottom, key: `${round.round} ${side}`, value: of(round),
        tell: () => [
          `Round ${round.round}. ${title}: ${(write ?? amount)(of(round))}`,
          `${counted(round.winners, "winner")} from ${counted(round.bids, "bid")}; revenue ${amount(round.revenue)}`,
          `${round.status === "optimal" ? "Proved best" : "Not proved"}, in ${duration(round.search)}`,
          ...deeds.slice(-3).map(([, message]) => message),
        ].join("\n"),
      });
    }
  });
  const own = recent(shown[0]).map(of);
  return pair || !own.length ? "" : `mean ${(write ?? amount)(sum(own) / own.length)}`;
}
