// The run beside a fork of it that lacks the viewer's last deed.

const DEED_NAMES = new Map(Object.entries({
  crowd: () => "the crowd",
  devices: ({ working }) => (working ? "the repair" : "the breakage"),
  bid: () => "your bid",
  withdraw: () => "your withdrawal",
  add_agent: () => "the new agent",
  pin: ({ agent, role }) => `${role ? "pinning" : "freeing"} agent ${agent}`,
  agent({ agent, up, speed, latency }) {
    if (up !== undefined) return `${up ? "reviving" : "killing"} agent ${agent}`;
    if (speed !== undefined) return speed < 1 ? `slowing agent ${agent}` : `speeding agent ${agent} up`;
    return latency === undefined ? `changing agent ${agent}` : `moving agent ${agent} ${latency >= FAR ? "away" : "back"}`;
  },
  news_delay: ({ milliseconds }) => (milliseconds ? "the late news" : "the prompt news"),
  policy: () => "the new policy",
}));

const nameOfDeed = (deed) => DEED_NAMES.get(deed.action)?.(deed) ?? `the new ${deed.action.replace("_", " ")}`;

// The difference that the deed made to a round, by default the present one. Nothing, if the fork has not played that.
function whatIf(model, ours = model.building ? model.digest : model.solve?.result) {
  if (!model.whatIf || model.summary) return "";
  const { deed, rounds, failed } = model.whatIf, without = `Without ${nameOfDeed(deed)}`;
  if (failed) return `${without}, the run could not be played again: ${failed}.`;
  const theirs = rounds.get(ours?.number ?? model.round?.number ?? null);
  if (!theirs) return "";
  const figures = ({ status, seconds, revenue }, served) => [
    !model.teamless && `${duration(seconds)}${status === "optimal" ? "" : " with no proof"}`,
    served !== undefined && `${whole(served)} served`,
    `a deal of ${(model.building ? priced : money)(revenue)}`,
  ].filter(Boolean).join(", ");
  return `${without}: ${figures(theirs, theirs.served)}. With it: ${ours ? figures(ours, ours.served?.size) : "still searching"}.`;
}
