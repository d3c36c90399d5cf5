// How a single auction ends: its winners, what they pay, and what is left.

const ROWS_AT_ONCE = 200;
const PAYMENT_WORDS = new Map([["bid", "as bid"], ["vcg", "by VCG"], ["core", "by the core rule"], ["critical", "at critical prices"]]);

function showEnding(place, { ending }, name) {
  if (place.shown === ending) return;
  place.shown = ending;
  // What is left of a payment by rounding alone is nothing.
  const winners = ending.winners.map((win) => (Math.abs(win.payment) < 1e-9 * Math.abs(win.price) ? { ...win, payment: 0 } : win));
  const { unsold, payments, payments_proved: proved, tied, unpaid, status } = ending, tender = "cost" in ending;
  const part = (selector) => place.querySelector(selector);
  const paid = sum(winners.map((win) => win.payment));
  part(".note").textContent = [
    unpaid ? `No payments can be set: ${unpaid}` : winners.length && `${money(paid)} paid ${PAYMENT_WORDS.get(payments) ?? `by ${payments}`}`,
    proved === false && "estimated, for lack of time",
    tied && "a tie, which the earliest bids win",
    tied === null && status === "optimal" && payments !== "critical" && "another deal may be as good: --ties earliest checks that",
  ].filter(Boolean).join(" · ");
  const cells = (tag, ...texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, String(text))));
  // A bidder's wins stand together. If it has several, their total follows.
  const wins = new Map();
  for (const win of winners) entry(wins, win.bidder, () => []).push(win);
  const rows = [...wins].flatMap(([bidder, won]) => {
    const [price, payment] = ["price", "payment"].map((key) => sum(won.map((win) => win[key])));
    return won.length > 1 ? [...won, { bidder, price, payment }] : won;
  });
  const [prices, pays] = ["price", "payment"].map((key) => (key === "payment" && unpaid ? rows.map(() => "–") : moneyColumn(rows.map((row) => row[key]))));
  part("thead").replaceChildren(cells("th", "Bidder", "Goods", ...(tender ? ["Asks", "Is paid"] : ["Bids", "Pays"])));
  listInTurns(part("tbody"), part(".more-winners"), [...rows.entries()], ([row, { bidder, goods, quantities }]) => {
    const named = goods?.map((good, n) => (quantities?.[n] > 1 ? `${whole(quantities[n])} × ${good}` : good));
    return Object.assign(cells("td", bidder, named?.join(", ") ?? "in all", prices[row], pays[row]), { className: goods ? "" : "total" });
  });
  part("h3").textContent = `${tender ? "Not bought" : "Unsold"}: ${unsold.length ? counted(unsold.length, "good") : "nothing"}`;
  listInTurns(part("ul"), part(".more-unsold"), unsold, ([good, left, supply]) =>
    element("li", {}, supply > 1 ? `${good}: ${whole(left)} of ${whole(supply)}` : String(good)));
  part(".save").onclick = () => download(`${name.replace(/\.[^.]*(\.gz)?$/, "")}-winners.csv`, new Blob([ending.csv], { type: "text/csv" }));
}

// A long list comes a few hundred items at a time.
function listInTurns(list, button, items, build) {
  list.replaceChildren();
  button.onclick = () => {
    list.append(...items.slice(list.children.length, list.children.length + ROWS_AT_ONCE).map(build));
    button.hidden = list.children.length >= items.length;
    button.textContent = `Show more (${whole(items.length - list.children.length)} to go)`;
  };
  button.onclick();
}
