// Joins a player to the three views, and draws the one that is open whenever something has changed.

const recording = JSON.parse(byId("recording").textContent);
const player = recording ? new ReplayPlayer(recording) : new LivePlayer();
const chosen = {
  person: null, room: null, devices: new Set(), pick: null, measure: "welfare",
  // One person or one room is open at a time.
  open: ({ person = null, room = null }) => Object.assign(chosen, { person, room }),
};
const views = { story: new StoryView(player, chosen), contest: new ContestView(player), charts: new ChartsView(player, chosen) };
const tour = new Tour(player, chosen, () => {
  location.hash = "contest";
  views.contest.start("hand");
});
let epoch;

function drawPage() {
  const { models, live } = player, { body } = document, asked = location.hash.slice(1);
  if (epoch !== player.epoch) chosen.open({}).devices.clear(); // They were of the run before.
  epoch = player.epoch;
  const contests = Boolean(live) || models.length > 1;
  const name = Object.hasOwn(views, asked) && (contests || asked !== "contest") ? asked : !asked && models.length > 1 && !live ? "contest" : "story";
  body.dataset.view = name;
  body.classList.toggle("is-market", models[0].building !== null);
  body.classList.toggle("is-pair", models.length > 1);
  for (const link of document.querySelectorAll("nav a")) {
    const target = link.hash.slice(1);
    Object.assign(link, { ariaCurrent: target === name ? "page" : null, hidden: target === "contest" && !contests });
    views[target].node.hidden = target !== name;
  }
  showTransport(player);
  tour.draw();
  Surface.tipped = false;
  views[name].draw();
  if (!Surface.tipped) byId("tip").hidden = true;
}

let lastFrame = 0, restUntil = 0;

function frame(time) {
  requestAnimationFrame(frame);
  if (time < restUntil) return;
  player.tick(Math.min((time - lastFrame) / 1000, 0.25));
  lastFrame = time;
  if (!Surface.stale) return;
  Surface.stale = false;
  const began = performance.now();
  drawPage();
  // On a slow machine it draws less often, and leaves most of the time to the user.
  restUntil = time + Math.max(3 * (performance.now() - began), 25);
}

document.body.classList.toggle("is-live", Boolean(player.live));
connectTransport(player);
// In a notebook's frame, a link would lead to the notebook's own address.
for (const link of document.querySelectorAll("nav a")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    location.hash = link.hash;
  });
}
if (player.live) connectInterventions(player, chosen);
for (const kind of ["click", "change", "resize", "scroll", "hashchange"]) addEventListener(kind, () => (Surface.stale = true), true);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") chosen.open({});
  Surface.stale = true;
});
// A finger leaves no figure, so a touch anywhere else puts its tip away.
addEventListener("pointerdown", ({ target }) => target === Surface.active?.canvas || Surface.active?.point(null));
Surface.stale = true;
requestAnimationFrame(frame);
