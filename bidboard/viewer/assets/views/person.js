// The card of the chosen person: their bids, and what they won and paid or who outbid them.

const NO_BID = new Map([
  ["outside", "They were not in the building when it closed."],
  ["no goal", "They wanted nothing then."],
  ["no devices in reach", "No bundle in reach could serve their goal{}."],
  ["mail lost", "Their agent's letter was lost, or came too late."],
  ["agent down", "Their bidder agent was down."],
  ["new goal", "Their goal began after their agent had last looked around."],
  ["no bid", "Their agent chose to offer nothing."],
]);

// `names` are those of the sides.
function showPerson(models, chosen, names) {
  const [card, number] = [byId("person"), chosen.person];
  card.hidden = number === null;
  if (card.hidden) return;
  const parts = models.flatMap((model, side) => [
    ...(models.length > 1 ? [["h3", names[side]]] : []),
    ...storyOf(model, number),
  ]);
  fill(card, [number], () => {
    const close = element("button", { onclick: () => chosen.open({}) }, "Close");
    return [element("div", { className: "row" }, element("h2", {}, models[0].nameOf(number)), close), element("div")];
  });
  fill(card.lastChild, parts, () => parts.map(([tag, content]) =>
    tag === "ul" ? element("ul", {}, ...content.map((line) => element("li", {}, line))) : element(tag, {}, content)));
}

function storyOf(model, number) {
  const { award, building } = model;
  const names = (devices, units = []) => devices.map((device, place) => {
    const { name, capacity } = building.devices[device] ?? {};
    return capacity > 1 ? `${whole(units[place] ?? 1)} of ${name}` : name;
  }).join(", ");
  const mine = (list) => list?.filter((entry) => entry.bidder === number) ?? [];
  const parts = [];
  if (number !== GUEST) {
    const goals = model.crowd?.people.get(number)?.goals;
    parts.push(["p", !goals ? "Has left the building." : `Wants: ${goals.join(", ") || "nothing now"}.`]);
  }
  for (const win of mine(award?.winners)) {
    parts.push(["p", `Won in round ${award.round}: ${names(win.devices, win.units)}. Bid ${priced(win.price)}, paid ${priced(win.paid)}.`]);
  }
  for (const loss of mine(award?.losers)) {
    const lacking = loss.devices.filter((device, place) => {
      const sold = sum((award.holders.get(device) ?? []).map(({ units }) => units));
      return sold + (loss.units?.[place] ?? 1) > (building.devices[device]?.capacity ?? 1);
    });
    const rivals = [...new Set(lacking.flatMap((device) => award.holders.get(device) ?? []).map(({ win }) => win))];
    const opening = `Lost in round ${award.round}, with a best bid of ${priced(loss.price)}.`;
    parts.push(["p", `${opening} ${whyLost(model, loss, rivals)}`]);
    parts.push(["ul", rivals.map((rival) => {
      const taken = lacking.filter((device) => rival.devices.includes(device));
      const units = taken.map((device) => rival.units?.[rival.devices.indexOf(device)]);
      return `${model.nameOf(rival.bidder)}, with ${priced(rival.price)} for a bundle that has ${names(taken, units)}`;
    })]);
  }
  for (const { goal, bids, top } of mine(award?.offers)) {
    parts.push(["p", `${counted(bids, "bid")}${goal ? ` for ${goal}` : ""}${bids > top.length ? ", led by" : ""}:`]);
    parts.push(["ul", top.map(([price, devices, units]) => `${priced(price)} for ${names(devices, units)}`)]);
  }
  if (!mine(award?.winners).length && !mine(award?.losers).length) {
    parts.push(["p", number === GUEST ? "A bid counts from the next round, while its devices work." : whyNoBid(model, number)]);
  }
  return parts;
}

// A rival's bid may be lower than the loser's, since the auction goes by what the winners are worth together.
function whyLost({ teamless, digests, award }, loss, rivals) {
  const proved = digests.at(-1)?.status === "optimal", together = sum(rivals.map((rival) => rival.price));
  if (!rivals.length) return `Its devices went unsold${teamless || proved ? "." : ": the search ended first."}`;
  if (teamless) return "Its devices went to:";
  if (rivals.every((rival) => rival.price >= loss.price)) return "Outbid by:";
  if (together >= loss.price) return `Outbid by ${spelled(rivals.length, "rival")}, whose bids are worth ${priced(together)} together:`;
  if (proved) return `The winners are worth more together, ${priced(sum(award.winners.map((win) => win.price)))}, than any deal with this bid. Its devices went to:`;
  return "The search ended before it found a better deal with this bid. Its devices went to:";
}

function whyNoBid({ award, unbid }, number) {
  if (!award) return "No round has been decided yet.";
  const [reason, missing] = unbid?.get(number) ?? [], kinds = missing ? `: it lacked ${missing.replaceAll(";", " and ")}` : "";
  return `Had no bid in round ${award.round}. ${NO_BID.get(reason ?? (unbid ? "outside" : ""))?.replace("{}", kinds) ?? ""}`.trim();
}
