// The score of a contest. Both sides meet the same people, and each round is a point for one of them.

const FASTER = 1.05; // A proof that is not this much sooner is a draw.
const SAME_AMOUNT = 1e-6;
const MOST_WAITING = 2 * MOST_ROUNDS; // A side that has failed never catches up.

class Score {
  constructor(contest) {
    this.byWelfare = contest === "mechanisms";
    this.begin(0);
  }

  // Rounds count from this one.
  begin(from) {
    Object.assign(this, { from, draws: 0, first: null, last: null, points: [0, 0], seconds: [0, 0], welfare: [0, 0] });
    this.waiting = new Map(); // Figures of one side, until the other's are in.
  }

  note(side, model, kind, data) {
    if (kind === "solved" && !model.building) this.enter(side, "search", 0, { ...data, worth: "cost" in data ? -(data.cost ?? Infinity) : data.revenue });
    // A new policy does not inherit the old one's points, nor a round that the old one began.
    if (kind === "intervention" && data.action === "policy") this.begin((model.round?.number ?? model.rounds.at(-1)?.round ?? -1) + 1);
    if (kind === "award" && model.digest) this.enter(side, "search", data.round, { ...model.digest, worth: model.digest.revenue });
    if (kind !== "round") return;
    // Of the early rounds of a long run, a new tab gets only the measures.
    if (model.award?.round !== data.round) this.enter(side, "search", data.round, { ...data, seconds: model.rounds.at(-1).search, worth: data.revenue });
    this.enter(side, "welfare", data.round, { worth: data.welfare });
  }

  enter(side, subject, round, { worth, status, seconds }) {
    if (round < this.from) return;
    const key = `${subject} ${round}`, pair = entry(this.waiting, key, () => []);
    pair[side] = { worth, status, seconds };
    if (this.waiting.size > MOST_WAITING) this.waiting.delete(this.waiting.keys().next().value);
    if (!pair[0] || !pair[1]) return;
    this.waiting.delete(key);
    pair.forEach((figures, one) => (subject === "welfare" ? (this.welfare[one] += figures.worth) : (this.seconds[one] += figures.seconds)));
    if ((subject === "welfare") !== this.byWelfare) return;
    this.first ??= round;
    this.last = { round, ...(this.byWelfare ? byWelfare(pair) : bySearch(pair)) };
    if (this.last.winner === null) this.draws += 1;
    else this.points[this.last.winner] += 1;
  }
}

// The side with more, and by what share. Nobody, if they are level.
function richer([{ worth: left }, { worth: right }]) {
  const [least, most] = [Math.min(left, right), Math.max(left, right)];
  const level = left === right || (least > -Infinity && most - least <= SAME_AMOUNT * Math.abs(most));
  return { winner: level ? null : Number(right > left), lead: (most - least) / Math.abs(least) };
}

const margin = (lead) => (!Number.isFinite(lead) ? "" : lead < 0.001 ? "slightly " : `${percent(lead)} `);

function byWelfare(pair) {
  const { winner, lead } = richer(pair);
  return { winner, why: winner === null ? "people got as much from both" : `people got ${margin(lead)}more from their devices` };
}

// A proof beats none, a sooner proof a later one, and without proofs the better deal wins.
function bySearch(pair) {
  const proved = pair.map(({ status }) => status === "optimal" || status === "infeasible");
  if (proved[0] !== proved[1]) {
    const winner = proved.indexOf(true);
    return { winner, why: `a proved answer in ${duration(pair[winner].seconds)}, against none` };
  }
  if (!proved[0]) {
    const { winner, lead } = richer(pair);
    return { winner, why: `neither side has a proof, and ${winner === null ? "their deals are as good" : `its deal is ${margin(lead)}better`}` };
  }
  const winner = Number(pair[1].seconds < pair[0].seconds), [soon, late] = [pair[winner].seconds, pair[1 - winner].seconds];
  if (late <= FASTER * soon) return { winner: null, why: `both had a proved answer in about ${duration(late)}` };
  return { winner, why: `a proved answer in ${duration(soon)}, against ${duration(late)}` };
}
