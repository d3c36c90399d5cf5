// The floor plan: rooms in the colours of the roles that solve them, devices, people, and who holds what.

const DEVICE_SHAPES = [
  ["■", (s, x, y, r, ...colours) => s.box(x - 0.85 * r, y - 0.85 * r, 1.7 * r, 1.7 * r, ...colours)],
  ["▲", (s, x, y, r, ...colours) => s.polygon([[x, y - r], [x + r, y + r], [x - r, y + r]], ...colours)],
  ["◆", (s, x, y, r, ...colours) => s.diamond(x, y, 1.2 * r, ...colours)],
  ["▼", (s, x, y, r, ...colours) => s.polygon([[x, y + r], [x + r, y - r], [x - r, y - r]], ...colours)],
  ["▬", (s, x, y, r, ...colours) => s.box(x - 1.2 * r, y - 0.5 * r, 2.4 * r, r, ...colours)],
  ["▮", (s, x, y, r, ...colours) => s.box(x - 0.5 * r, y - 1.2 * r, r, 2.4 * r, ...colours)],
];

const UNSOLD = "#c3cad5";
const SMALLEST_NAME = 0.55; // Ems.
const MOST_HOLDERS = 12; // That a device's tip lists.

// A `plain` plan is for an audience, and leaves out goals and kinds of device. Sizes are in ems.
const LOOKS = {
  plain: { plain: true, radius: 0.95, band: 1.7, letters: 1.05, tint: 0.17 },
  detailed: { plain: false, radius: 0.7, band: 1.2, letters: 0.85, tint: 0.07 },
};

// `chosen` holds the person, the room and the devices that the user has picked, if any can be.
function drawFloor(s, model, now, chosen, look) {
  if (!model.building?.rooms.length) return "";
  const plan = new Plan(s, model.building, model.crowd?.people.size ?? 0, look);
  const people = plan.people(model, now), places = model.building.devices.map((device) => plan.place(device));
  const colourOf = ({ bidder }) => {
    const goal = people.get(bidder)?.goals[0];
    return look.plain || goal === undefined ? INK : model.goalColour(goal);
  };
  const rooms = drawRooms(s, model, plan, chosen, look);
  drawHoldings(s, model, people, places, colourOf, chosen?.person ?? null);
  const devices = drawDevices(s, model, places, (look.plain ? 0.24 : 0.45) * plan.radius, colourOf, chosen, look);
  drawPeople(s, model, people, plan.radius, chosen, look);
  drawBands(s, model, plan, chosen, look);
  for (const target of [...devices, ...rooms]) s.targets.push(target);
  s.legend([
    ...(look.plain ? [["person", INK, "has devices"], ["person waiting", ALARM, "waiting"], ["■", SOFT, "device in use"], ["■", UNSOLD, "free device"]] : [
      ...model.goals.map((goal) => ["●", model.goalColour(goal), goal]),
      ["○", INK, "waiting"],
      ...model.building.kinds.map((kind, n) => [DEVICE_SHAPES[n % DEVICE_SHAPES.length][0], FAINT, `free ${kind}`]),
      ["∘", SOFT, "door"],
    ]),
    ...([...people.values()].some(({ goals }) => !goals.length) || !look.plain ? [["●", FAINT, "wants nothing"]] : []),
    ...(model.building.devices.some((device) => device.capacity > 1) ? [["◔", SOFT, "how full"]] : []),
    ...(model.broken.size || !look.plain ? [["✕", ALARM, "broken"]] : []),
  ]);
  const phase = model.crowd ? `${model.crowd.phase} · ` : "";
  const served = model.award && !look.plain ? ` · ${model.award.served.size} served` : "";
  return `${phase}${counted(people.size, "person", "people")}${served}${model.broken.size ? ` · ${model.broken.size} broken` : ""}`;
}

function drawRooms(s, model, plan, chosen, look) {
  const { solve, building } = model;
  const targets = plan.boxes.map(({ room, x, y, width, height, band }, number) => {
    const role = solve?.roleIn(number);
    s.box(x, y, width, height, room.corridor ? "#f1f3f7" : "#fafbfc");
    if (role) s.faded(look.tint * (band ? 1 : 3), () => s.box(x, y, width, height, roleColour(role)));
    s.box(x, y, width, height, null, FAINT, 1.5);
    return {
      x: x + width / 2, y: y + height / 2, width, height, key: `room ${number}`, role,
      tell: () => `${room.name}\n${describeRoom(model, number)}${chosen ? "\nClick to see its search" : ""}`,
      choose: chosen && (() => chosen.open({ room: chosen.room === number ? null : number })),
    };
  });
  if (!look.plain) for (const [x, y] of building.doors) s.circle(...plan.point(x, y), clamp(0.3 * plan.scale, 1, 0.2 * s.em), "#fff", FAINT);
  return targets;
}

// Each room's name and role. Rooms of one width get one size of letters, the largest that all their names fit.
function drawBands(s, model, plan, chosen, look) {
  const boxes = plan.boxes.filter(({ band }) => band), sizes = new Map(), padding = ({ width }) => Math.min(0.4 * s.em, 0.06 * width);
  for (const box of boxes) {
    const fitting = (box.width - 2 * padding(box) - 1) / s.widthOf(box.room.name, { size: 1, bold: true });
    sizes.set(box.width, Math.min(sizes.get(box.width) ?? look.letters, Math.max(fitting, SMALLEST_NAME)));
  }
  plan.boxes.forEach((box, number) => {
    const { room, x, y, width, band } = box, role = model.solve?.roleIn(number), colour = role ? roleColour(role) : "#dfe4eb";
    if (!band) return;
    const pad = padding(box), style = { colour: inkOn(colour), size: Math.min((0.68 * band) / s.em + 0.08, sizes.get(width)) };
    s.box(x + 0.75, y + 0.75, width - 1.5, band - 0.75, colour);
    const taken = s.text(room.name, x + pad, y + band / 2, { ...style, bold: true, room: width - 2 * pad });
    const beside = { ...style, size: 0.88 * style.size, align: "right", room: width - taken - 3.5 * pad, whole: true };
    if (role) s.text(roleName(role), x + width - pad, y + band / 2, beside);
  });
  const box = plan.boxes[chosen?.room];
  if (box) s.box(box.x, box.y, box.width, box.height, null, INK, 3);
}

function describeRoom(model, number) {
  const { solve } = model, role = solve?.roleIn(number);
  if (role) return `${solve.result || solve.rooms.get(number).part.root.closed ? "Led by" : "Being solved by"} ${roleWords(role).name}.`;
  if (!solve) return model.teamless ?? "The search has not begun.";
  if (solve.trimmed) return "The details of this search were not kept.";
  if (!model.round?.occupancy[number]) return "Nobody was here when the round closed.";
  if (!solve.result) return "No agent has finished a job on it in this round yet.";
  if (![...solve.work.parts.keys()].every((part) => part.rooms)) return "This recording does not say which part it is in.";
  return solve.result.status === "optimal" ? "Its winners were plain with no search." : "No agent finished a job on it.";
}

// Lines of one colour are one stroke, which is what keeps a large building smooth.
function drawHoldings(s, model, people, places, colourOf, chosen) {
  const wins = (model.award?.winners ?? []).filter((win) => people.has(win.bidder)), byColour = new Map();
  const lines = (win) => win.devices.map((device) => [[people.get(win.bidder).x, people.get(win.bidder).y], places[device]]);
  for (const win of wins) entry(byColour, colourOf(win), () => []).push(...lines(win));
  const strength = chosen === null ? clamp(3.5 / Math.sqrt(sum(wins.map((win) => win.devices.length))), 0.2, 0.7) : 0.1;
  s.faded(strength, () => byColour.forEach((group, colour) => s.lines(group, colour, 1)));
  for (const win of wins.filter(({ bidder }) => bidder === chosen)) s.lines(lines(win), colourOf(win), 2);
}

function drawDevices(s, model, places, radius, colourOf, chosen, look) {
  const targets = [];
  model.building.devices.forEach((device, number) => {
    if (model.removed.has(number)) return;
    const [x, y] = places[number];
    const [holders, broken] = [model.award?.holders.get(number) ?? [], model.broken.has(number)];
    const shared = device.capacity > 1 || holders.length > 1;
    const [, shape] = DEVICE_SHAPES[look.plain ? 0 : model.building.kinds.indexOf(device.kind) % DEVICE_SHAPES.length];
    if (!look.plain && chosen.devices.has(number)) s.circle(x, y, (shared ? 3.8 : 2.6) * radius, "#f0e442", INK);
    if (shared && !broken) drawFullness(s, x, y, radius, device.capacity ?? 1, holders, colourOf);
    if (broken) s.cross(x, y, Math.max(1.2 * radius, 2), ALARM, 2);
    else shape(s, x, y, radius, !holders.length ? UNSOLD : shared || look.plain ? SOFT : colourOf(holders[0].win));
    if (holders.some(({ win }) => win.bidder === GUEST)) {
      s.text("you", x, y - (shared ? 4.8 : 3.6) * radius, { align: "center", bold: true, colour: INK });
    }
    // On a plain plan a click on a device is meant for its room.
    if (look.plain) return;
    targets.push({
      x, y, key: `device ${number}`, reach: Math.max(2.5 * radius, 5), stays: true,
      tell: () => describeDevice(model, device, holders, shared, broken),
      choose: chosen.pick && (() => chosen.pick(number)),
    });
  });
  return targets;
}

// A ring, of which each holder has a stretch as long as their units.
function drawFullness(s, x, y, radius, capacity, holders, colourOf) {
  const [ring, width] = [2.6 * radius, 1.1 * radius];
  const all = Math.max(capacity, sum(holders.map(({ units }) => units)));
  s.circle(x, y, ring, "#fff", RULE, width);
  let from = 0;
  for (const { win, units } of holders) {
    const share = units / all;
    s.arc(x, y, ring, from, from + share - Math.min(0.015, share / 4), colourOf(win), width);
    from += share;
  }
}

function describeDevice(model, { name, quality, capacity = 1 }, holders, shared, broken) {
  const who = ({ win }) => model.nameOf(win.bidder);
  let state = holders.length ? `Held by ${who(holders[0]).replace(/^(Person|You)\b/, (word) => word.toLowerCase())}` : "Free";
  if (shared) state = `${whole(sum(holders.map(({ units }) => units)))} of ${counted(capacity, "unit")} held`;
  const lines = shared && !broken ? holders.map((holder) => `${who(holder)}: ${whole(holder.units)}`) : [];
  if (lines.length > MOST_HOLDERS) lines.push(`and ${lines.splice(MOST_HOLDERS - 1).length} more`);
  return [name, `${broken ? "Broken" : state}; quality ${amount(quality)}`, ...lines].join("\n");
}

function drawPeople(s, model, people, radius, chosen, look) {
  for (const [number, { x, y, goals }] of people) {
    const served = model.award?.served.has(number);
    if (number === chosen?.person) s.circle(x, y, 1.5 * radius, "#f0e442", INK);
    if (!goals.length) s.circle(x, y, 0.5 * radius, FAINT);
    else if (look.plain) drawFigure(s, x, y, radius, served ? INK : "#fff", served ? null : model.award ? ALARM : SOFT);
    else {
      const colour = model.goalColour(goals[0]), style = { align: "center", size: (1.05 * radius) / s.em, bold: true };
      s.circle(x, y, radius, served ? colour : "#fff", served ? "#fff" : colour, 1.4);
      if (radius > 6.5) s.text(String(goals[0]).slice(0, 2), x, y, { ...style, colour: served ? "#fff" : colour });
    }
    s.targets.push({
      x, y, key: `person ${number}`, reach: Math.max(1.2 * radius, 2),
      tell: () => [model.nameOf(number), goals.length ? `Wants: ${goals.join(", ")}` : "Wants nothing now", chosen && "Click to see their bids"].filter(Boolean).join("\n"),
      choose: chosen && (() => chosen.open({ person: chosen.person === number ? null : number })),
    });
  }
}

// A head and shoulders, unless it is too small to make out.
function drawFigure(s, x, y, radius, colour, outline) {
  const { pen } = s;
  if (radius < 5) return s.circle(x, y, 0.8 * radius, colour, outline, 1);
  pen.beginPath();
  pen.arc(x, y + 0.92 * radius, 0.85 * radius, Math.PI, 0);
  pen.closePath();
  pen.moveTo(x + 0.45 * radius, y - 0.48 * radius);
  pen.arc(x, y - 0.48 * radius, 0.45 * radius, 0, 2 * Math.PI);
  s.finish(colour, outline ?? "#fff", outline ? 0.16 * radius : 1);
}
