// Every flow as a bar in time, packed into lanes.

const endOf = (flow) => Math.max(...flow.phases.map((phase) => phase.to_s));
const span_s = run.flows.reduce((most, flow) => Math.max(most, endOf(flow)),
  run.frame_count * run.period_s);
// A long run scrolls sideways.
const timelineWidth = Math.min(Math.max(1160, span_s * 30), 30000);
const timeToX = (time_s) => 10 + (time_s / span_s) * (timelineWidth - 30);
const xToTime = (x) => ((x - 10) / (timelineWidth - 30)) * span_s;

function intoLanes(flows) {
  const lanes = [];
  for (const flow of flows.sort((a, b) => a.start_s - b.start_s)) {
    const lane = lanes.find((l) => timeToX(endOf(l.at(-1))) + 3 < timeToX(flow.start_s));
    if (lane) lane.push(flow);
    else lanes.push([flow]);
  }
  return lanes;
}

function flowBar(flow, top, height) {
  const paint = { waiting: "#333", sidelink: colourOf(flow.id), cell: "#cdd1d6" };
  const bars = flow.phases.map(({ kind, from_s: from, to_s: to }) => {
    const thickness = kind === "waiting" ? 1 : height - 2;
    return svg("rect", { x: timeToX(from), y: top + (height - thickness) / 2, height: thickness,
      width: Math.max(timeToX(to) - timeToX(from), 1), fill: paint[kind] });
  });
  const changes = flow.trees.filter(([, edges], i) => edges.length && flow.trees[i - 1]?.[1].length);
  const d = changes.map(([first]) => `M${timeToX(first * run.period_s)} ${top}v${height}`).join("");
  return svg("g", { class: "flow", "data-flow": flow.id },
    svg("title", {}, `Flow ${flow.id}: ${flow.outcome}`), bars,
    d ? svg("path", { d, stroke: "#fff" }) : "");
}

function drawTimeline() {
  const bars = [];
  let top = 18;
  for (const [coloured, height] of [[true, 12], [false, 7]]) {
    for (const lane of intoLanes(run.flows.filter((flow) => flow.offloaded === coloured))) {
      for (const flow of lane) bars.push(flowBar(flow, top, height));
      top += height;
    }
    top += 4;
  }
  const rough_s = (span_s * 70) / timelineWidth;
  const decade_s = 10 ** Math.floor(Math.log10(rough_s));
  const step_s = [1, 2, 5, 10].map((k) => k * decade_s).find((step) => step >= rough_s);
  const ticks = [];
  for (let i = 0; i * step_s <= span_s; i++) {
    const x = timeToX(i * step_s);
    ticks.push(svg("path", { d: `M${x} 14V${top}`, stroke: "#eceef0" }),
      svg("text", { x, y: 10, "text-anchor": "middle" }, `${+(i * step_s).toPrecision(6)} s`));
  }
  const cursor = svg("path", { id: "cursor", d: `M0 13V${top}`, stroke: "#111" });
  const style = `min-width:${timelineWidth * 0.8}px`;
  fill(byId("timeline"), { viewBox: `0 0 ${timelineWidth} ${top}`, style }, [ticks, bars, cursor]);
}

function markTimeline(index, selected) {
  byId("cursor").setAttribute("transform", `translate(${timeToX(index * run.period_s)})`);
  byId("timeline").querySelector(".flow[stroke]")?.removeAttribute("stroke");
  byId("timeline").querySelector(`[data-flow="${selected?.id}"]`)?.setAttribute("stroke", "#111");
}
