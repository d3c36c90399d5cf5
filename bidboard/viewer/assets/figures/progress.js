// The charts of one solve: the best deal against the bound, and each role's pruning success.

const SIDE_COLOURS = ["#7b3294", INK];

// The values that a solve's progress spans. The first few are often far from the rest, and would flatten them.
function progressRange(solve, span) {
  const points = solve.progress.filter((point) => point.bound !== null), last = points.at(-1);
  const found = points.filter((point) => point.found);
  const first = found.findLast((point) => point.time < solve.began + 0.03 * span) ?? found[0] ?? last;
  if (!last) return [];
  return last.found ? [first.found, last.found, last.bound, clamp(first.bound, last.found / 2.2, 2.2 * last.found)] : [points[0].bound, last.bound];
}

// Draws the `shown` sides on axes that suit all `models`.
function drawProgress(s, shown, now, models, { plain } = {}) {
  const span = timeSpan(models, now), values = models.flatMap(({ solve }) => (solve ? progressRange(solve, span) : []));
  const sides = shown.filter(({ solve }) => solve?.progress.some((point) => point.bound !== null));
  if (!sides.length) return s.empty(shown[0].teamless ?? "When the two lines meet, the winners are proved best.");
  const [least, most] = [Math.min(...values), Math.max(...values)], spare = 0.12 * (most - least) || 0.01 * Math.abs(most) || 1;
  const [left, right, bottom] = [3.4 * s.em, s.width - (plain ? 5.4 : 4.4) * s.em, s.height - 1.3 * s.em];
  const y = s.valueAxis(least >= 0 ? Math.max(least - spare, 0) : least - spare, most + spare, left, right, bottom);
  const x = s.timeAxis(span, left, right, bottom);
  for (const model of sides) drawStairs(s, model.solve, now, x, y, shown.length > 1 ? SIDE_COLOURS[models.indexOf(model)] : INK);
  const solve = largest(sides.map(({ solve }) => [solve, elapsedIn(solve, now)])), end = x(elapsedIn(solve, now)) + 5;
  const { found, bound } = solve.progress.findLast((point) => point.bound !== null);
  const names = plain ? ["best deal", "the limit"] : [solve.tender ? "cost" : "revenue", "bound"];
  const level = clamp(y(found ?? bound), 1.6 * s.em, s.height - (solve.tender ? 2.8 : 1.8) * s.em);
  if (found !== null) s.text(names[0], end, level, { colour: INK });
  s.text(names[1], end, solve.tender ? Math.max(y(bound), level + s.em) : Math.min(y(bound), level - s.em));
  return found === null ? "no deal yet" : `${priced(found)} · gap ${percent(Math.abs(bound - found) / (Math.max(Math.abs(bound), Math.abs(found)) || 1))}`;
}

function drawStairs(s, solve, now, x, y, colour) {
  const points = solve.progress.filter((point) => point.bound !== null), end = elapsedIn(solve, now);
  const stairs = (key, known) => known.flatMap((point, n) =>
    [point.time - solve.began, n + 1 < known.length ? known[n + 1].time - solve.began : end].map((time) => [x(time), y(point[key])]));
  const dealt = points.filter((point) => point.found !== null), found = stairs("found", dealt);
  s.polygon([...stairs("bound", dealt), ...[...found].reverse()], `${colour}14`);
  s.pen.setLineDash([5, 3]);
  s.line(stairs("bound", points), colour, 1.5);
  s.pen.setLineDash([]);
  s.line(found, colour, 2.4);
  if (found.length) s.circle(...found.at(-1), 3, colour);
  dealt.forEach((point, n) => s.targets.push({
    x: x(point.time - solve.began), y: y(point.found), key: `${colour} ${n}`,
    tell: () => `After ${duration(point.time - solve.began)}\nBest found: ${priced(point.found)}\nNothing ${solve.tender ? "costs less" : "earns more"} than ${priced(point.bound)}`,
  }));
}

function drawSuccess(s, model) {
  const ranked = [...(model.solve?.work.roles ?? [])].sort(([, a], [, b]) => b.closed - a.closed || b.seconds - a.seconds);
  if (!ranked.length) return s.empty("How much of the tree each role closes.");
  // Those that closed least share a row, if there is not one for each.
  const rows = Math.max(Math.floor((s.height - 0.3 * s.em) / (0.95 * s.em)), 2), rest = ranked.length > rows ? ranked.splice(rows - 1) : [];
  const roles = ranked.sort(([a], [b]) => String(a).localeCompare(b));
  if (rest.length) roles.push([null, rest.reduce((all, [, totals]) => addJob(all, totals), newTotals())]);
  const [closed, seconds] = ["closed", "seconds"].map((key) => sum(roles.map(([, totals]) => totals[key])));
  const [left, room] = [6.8 * s.em, s.width - 9.8 * s.em];
  const pitch = Math.min((s.height - 0.3 * s.em) / roles.length, 2 * s.em);
  roles.forEach(([role, totals], n) => {
    const [y, share] = [0.3 * s.em + (n + 0.5) * pitch, totals.closed / Math.max(closed, 1)];
    const spent = totals.seconds / (seconds || 1);
    const name = role ? roleName(role) : `${rest.length} more`, size = Math.min((left - 7) / s.widthOf(name, { size: 1 }), 0.85);
    s.text(name, left - 6, y, { align: "right", colour: INK, size: Math.max(size, 0.65), room: left - 6 });
    s.box(left, y - 0.3 * pitch, room, 0.6 * pitch, "#f1f3f7");
    s.box(left, y - 0.3 * pitch, Math.max(room * share, 2), 0.6 * pitch, roleColour(role));
    s.line([[left + room * spent, y - 0.42 * pitch], [left + room * spent, y + 0.42 * pitch]], INK, 2);
    s.text(percent(share), s.width, y, { align: "right", colour: INK });
    s.targets.push({
      x: s.width / 2, y, width: s.width, height: pitch, key: role,
      tell: () => [
        role ? `${roleWords(role).title}: ${roleWords(role).note}` : rest.map(([one]) => roleName(one)).join(", "),
        `Closed ${percent(share)} of the tree in ${percent(spent)} of the team's time`,
        `${counted(totals.jobs, "job")}, ${counted(totals.prunes, "prune")}, ${counted(totals.gains, "better allocation")}`,
      ].join("\n"),
    });
  });
  return "bar: closed · tick: time";
}
