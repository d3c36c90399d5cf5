// Revenue against bound, each role's pruning success, and welfare by round.

const ROUNDS_SHOWN = 60;

function drawGap(s, model, now) {
  const solve = model.solve, points = solve?.progress.filter((point) => point.bound !== null) ?? [];
  if (!points.length) return s.empty("When the two meet, the winners are proved best.");
  const [left, bottom, last] = [3 * s.em, s.height - 1.3 * s.em, points.at(-1)];
  // The first few figures are often far from the rest, and would flatten them.
  const { span, end } = timeSpan(model, now), found = points.filter((point) => point.revenue > 0);
  const first = found.findLast((point) => point.time < solve.began + 0.03 * span) ?? found[0] ?? last;
  const high = Math.min(first.bound, Math.max(2.2 * last.revenue, 1.1 * last.bound));
  const margin = 0.12 * (high - first.revenue) || 0.01 * high || 1;
  const y = s.valueAxis(Math.max(first.revenue - margin, 0), high + margin, left, s.width - 4.4 * s.em, bottom);
  const x = s.timeAxis(solve, span, left, s.width - 4.4 * s.em, bottom);
  const stairs = (key) => points.flatMap((point, n) =>
    [point.time, points[n + 1]?.time ?? end].map((time) => [x(time), y(point[key])]));
  const [bound, revenue] = [stairs("bound"), stairs("revenue")];
  s.polygon([...bound, ...[...revenue].reverse()], "#e69f0026");
  s.pen.setLineDash([5, 3]);
  s.line(bound, SOFT, 2);
  s.pen.setLineDash([]);
  s.line(revenue, INK, 2.2);
  const lower = Math.max(y(last.revenue), 1.5 * s.em);
  s.text("bound", x(end) + 5, Math.min(y(last.bound), lower - s.em));
  s.text("revenue", x(end) + 5, lower, { colour: INK });
  points.forEach((point, n) => s.targets.push({
    x: x(point.time), y: y(point.revenue), key: n,
    tell: () => `After ${duration(point.time - solve.began)}\nBest found: ${amount(point.revenue)}\nNothing earns more than ${amount(point.bound)}`,
  }));
  return `${amount(last.revenue)} · gap ${percent(last.bound ? 1 - last.revenue / last.bound : 0)}`;
}

function drawSuccess(s, model) {
  const roles = [...(model.solve?.roles ?? [])].sort(([a], [b]) => String(a).localeCompare(b));
  if (!roles.length) return s.empty("How much of the tree each role closes.");
  const [closed, seconds] = ["closed", "seconds"].map((key) => sum(roles.map(([, totals]) => totals[key])));
  const [left, room] = [4 * s.em, s.width - 7 * s.em];
  const pitch = Math.min((s.height - 0.3 * s.em) / roles.length, 2 * s.em);
  roles.forEach(([role, totals], n) => {
    const [y, share] = [0.3 * s.em + (n + 0.5) * pitch, totals.closed / Math.max(closed, 1)];
    const spent = totals.seconds / (seconds || 1);
    s.text(role, left - 6, y, { align: "right", colour: INK, room: left - 6 });
    s.box(left, y - 0.3 * pitch, room, 0.6 * pitch, "#f1f3f7");
    s.box(left, y - 0.3 * pitch, Math.max(room * share, 2), 0.6 * pitch, roleColour(role));
    s.line([[left + room * spent, y - 0.42 * pitch], [left + room * spent, y + 0.42 * pitch]], INK, 2);
    s.text(percent(share), s.width, y, { align: "right", colour: INK });
    s.targets.push({
      x: s.width / 2, y, width: s.width, height: pitch, key: role,
      tell: () => [
        ROLE_NOTES.has(role) ? `${role} ${ROLE_NOTES.get(role)}` : role,
        `Closed ${percent(share)} of the tree in ${percent(spent)} of the team's time`,
        `${counted(totals.jobs, "job")}, ${counted(totals.prunes, "prune")}, ${counted(totals.gains, "better allocation")}`,
      ].join("\n"),
    });
  });
  return "bar: tree closed · tick: time";
}

// `models` are all the sides, which share a scale.
function drawWelfare(s, model, models) {
  const rounds = model.rounds.slice(-ROUNDS_SHOWN);
  if (!rounds.length) return s.empty("What the devices were truly worth to people.");
  const most = Math.max(...models.flatMap((side) => side.rounds.slice(-ROUNDS_SHOWN).map((round) => round.welfare)));
  const [left, bottom] = [3 * s.em, s.height - 1.3 * s.em];
  const y = s.valueAxis(0, 1.05 * most || 1, left, s.width, bottom);
  const pitch = (s.width - left - 0.6 * s.em) / Math.max(rounds.length, 12);
  const every = Math.max(roundStep(1, pitch / (2.5 * s.em)), 1);
  rounds.forEach((round, n) => {
    const x = left + (n + 0.5) * pitch;
    const colour = round.status === "optimal" ? "#47586f" : FAINT;
    s.box(x - 0.4 * pitch, y(round.welfare), 0.8 * pitch, bottom - y(round.welfare), colour);
    if (round.round % every === 0) s.text(round.round, x, bottom + 0.75 * s.em, { align: "center" });
    s.targets.push({
      x, y: bottom / 2, width: pitch, height: bottom, key: round.round,
      tell: () => [
        `Round ${round.round}: welfare ${amount(round.welfare)}`,
        `${counted(round.winners, "winner")} from ${counted(round.bids, "bid")}; revenue ${amount(round.revenue)}`,
        `${round.status === "optimal" ? "Proved best" : `Not proved: gap ${percent(round.gap)}`}, in ${duration(round.seconds)}`,
      ].join("\n"),
    });
  });
  return `mean ${amount(sum(rounds.map((round) => round.welfare)) / rounds.length)}`;
}
