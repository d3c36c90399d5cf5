// Joins a player to the figures, and draws whenever something has changed.

const recording = JSON.parse(byId("recording").textContent);
const player = recording ? new ReplayPlayer(recording) : new LivePlayer();
const chosen = { person: null, devices: new Set(), pick: null };
const stages = [];

function drawPage() {
  const { models } = player;
  document.body.classList.toggle("is-market", models[0].building !== null);
  document.body.classList.toggle("is-pair", models.length > 1);
  while (stages.length > models.length) stages.pop().node.remove();
  while (stages.length < models.length) {
    stages.push(new Stage());
    byId("stages").append(stages.at(-1).node);
  }
  showTransport(player);
  if (player.live) showInterventions(player, chosen);
  showHistory(models);
  showPerson(models, chosen);
  byId("tip").hidden ||= !Surface.active;
  stages.forEach((stage, side) => stage.draw(models[side], player, chosen));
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
byId("aside").hidden = Boolean(recording) && !recording.events.some(([, , kind]) => kind === "intervention" || kind === "fault");
connectTransport(player);
if (player.live) connectInterventions(player, chosen);
for (const kind of ["click", "resize", "scroll"]) addEventListener(kind, () => (Surface.stale = true), true);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") [chosen.person, Surface.stale] = [null, true];
});
Surface.stale = true;
requestAnimationFrame(frame);
