// Beside the map: the trees and the other flows. Below it: one flow's story.

const WHY = {
  source_busy: "its source is busy",
  destination_busy: "a destination is busy",
  no_idle_route: "no route over idle UEs",
  not_admitted: "a candidate, but not admitted",
  not_listed: "the schedule leaves it out",
  to_cell: "the schedule sends it to the cell",
};

function chip(id) {
  const style = `background:${colourOf(id)}`;
  return html("button", { class: "flow", "data-flow": id, style }, String(id));
}

function describe(id) {
  const flow = flowById.get(id);
  const size = onlyPlans ? fixed(flow.demand_rbs, 0) : String(flow.kbps);
  return [chip(id), String(flow.source), String(flow.destinations.length), size];
}

const FLOW_HEADING = ["flow", "source", "destinations", onlyPlans ? "RBs" : "kbps"];

// What is new in a tree since the frame before.
function news(tree, before) {
  const old = before.trees.find((other) => other.flow === tree.flow);
  if (!old) return before.onCell.includes(tree.flow) ? "from the cell" : "new";
  if (linksOf(old) !== linksOf(tree)) return "new links";
  return JSON.stringify(old.sent) === JSON.stringify(tree.sent) ? "" : "new grants";
}

function transmissionsTable(tree) {
  const rows = tree.sent.map((each) => [
    `${each.sender} → ${each.children.join(", ")}`,
    run.slots_known ? spans(each.slots) : `set ${halfOf(each.slots[0])}`,
    spans(range(each.start, each.count)) || "none",
    String(each.mcs),
  ]);
  return table(["in this frame's decision", "slots", "RBs", "MCS"], rows);
}

function drawTrees(frame, before, selected) {
  const rows = frame.trees.map((tree) => [
    ...describe(tree.flow.id),
    String(Math.max(...tree.depths.values())),
    String(new Set(tree.sent.map((each) => each.sender)).size),
    ...(anyFed ? [String(tree.fed.length)] : []),
    news(tree, before),
  ]);
  const heading = [...FLOW_HEADING, "hops", "senders", ...(anyFed ? ["cell-fed"] : []), ""];
  const reasons = new Map((frame.released ?? []).map(({ id, reason }) => [id, `: ${reason}`]));
  const left = before.trees.map((tree) => tree.flow).filter((flow) =>
    reasons.has(flow.id) || flow.trees.some(([first, edges]) => first === frame.index && !edges.length));
  const bound = frame.bound == null ? "" : `, bound ${fixed(frame.bound, 4)}`;
  const chosen = frame.trees.find((tree) => tree.flow === selected);
  byId("trees").replaceChildren(
    rows.length ? table(heading, rows) : note("None."),
    ...left.map(({ id }) => html("p", {}, chip(id), ` released${reasons.get(id) ?? ""}`)),
    frame.objective == null ? ""
      : note(`Objective ${fixed(frame.objective, 4)}${bound}: ${frame.status}.`));
  byId("sent").replaceChildren(chosen && frame.recorded ? transmissionsTable(chosen) : "");
}

function drawOnCell(frame) {
  const chips = frame.onCell.map((flow) => [chip(flow.id), " "]);
  byId("on-cell").replaceChildren(run.mode === "d2d" ? ""
    : html("div", {}, html("h2", {}, "On the cell alone"), chips.length ? chips : note("None.")));
}

function drawWaiting(frame) {
  const rows = frame.waiting.map(([id, why]) => [...describe(id), WHY[why] ?? "not recorded"]);
  byId("waiting").replaceChildren(rows.length ? table([...FLOW_HEADING, "why"], rows) : note("None."));
}

function drawStory(flow) {
  if (!flow) return byId("story").replaceChildren(note("Choose a flow to see its story."));
  const losses = (lost) => Object.entries(lost).map(([cause, n]) => `${n} ${cause}`).join(", ") || "0";
  const share = flow.delivered_sidelink == null ? "" : ` (${flow.delivered_sidelink} by the sidelink)`;
  const lines = [
    `From UE ${flow.source} to ${flow.destinations.join(", ")}, at ${flow.kbps} kbps for ` +
      `${fixed(flow.duration_s, 3)} s. Outcome: ${flow.outcome}.`,
    flow.states.map(([state, time_s]) => `${state} ${fixed(time_s, 3)} s`).join(" → "),
    flow.wait_ms == null ? "It was only counted: mode d2d has no cell to carry it."
      : `Waited ${fixed(flow.wait_ms, 1)} ms, then sent ${flow.sent_sidelink} packets on the ` +
        `sidelink and ${flow.sent_cell} through the cell alone. Copies: ${flow.delivered} of ` +
        `${flow.expected} delivered${share}, ${flow.queued} still queued, lost ${losses(flow.lost)}. ` +
        `Mean delay to the last destination: ${fixed(flow.mean_delay_ms, 1)} ms.`,
  ];
  // Tree by tree, and in each from its roots outwards.
  const order = flow.trees.flatMap(([, edges]) => {
    const ues = [...forestOf(flow, edges).depths.keys()];
    return [...edges].sort((a, b) => ues.indexOf(a[1]) - ues.indexOf(b[1])).map(String);
  });
  const place = (hop) => order.indexOf(String([hop.parent, hop.child]));
  const outwards = [...flow.hops].sort((a, b) => place(a) - place(b));
  const changes = flow.trees.map(([first, edges], i) => [i ? ", " : "",
    html("a", { "data-frame": first }, `${first}${edges.length ? "" : " (left)"}`)]);
  const hops = outwards.map((hop) => [`${hop.parent} → ${hop.child}`, String(hop.delivered),
    losses(hop.lost), fixed(hop.mean_delay_ms, 1), fixed(hop.mean_sinr_db, 1)]);
  byId("story").replaceChildren(...lines.map((line) => html("p", {}, line)),
    changes.length > 1 ? html("p", {}, "Its links changed in the frames ", changes, ".") : "",
    hops.length ? table(["hop", "delivered", "lost", "mean delay (ms)", "mean SINR (dB)"], hops) : "");
}
