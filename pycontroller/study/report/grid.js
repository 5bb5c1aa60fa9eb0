// The cycle of 16 slots against the RBs.

// Neighbouring slots that hold the same transmissions share a band.
function bandsOf(sent, half) {
  const bands = [];
  for (const slot of slotsOfHalf(half)) {
    const held = sent.filter((each) => each.count > 0 && each.slots.includes(slot));
    const last = bands.at(-1);
    if (last?.held.length === held.length && held.every((each, i) => each === last.held[i])) {
      last.slots.push(slot);
    } else bands.push({ slots: [slot], held });
  }
  return bands;
}

// Transmissions that share RBs go into different rows.
function packRows(held) {
  const rows = [];
  for (const each of [...held].sort((a, b) => a.start - b.start)) {
    const row = rows.find((r) => r.at(-1).start + r.at(-1).count <= each.start);
    if (row) row.push(each);
    else rows.push([each]);
  }
  return rows;
}

const GRID = { left: 34, step: 15, rb: 240 / run.rbs, half: 284 };
const centred = (x, y, text, style = "") => svg("text", { x, y, "text-anchor": "middle", style }, text);

function grantBox(each, y, opacity) {
  const { flow, sender, start, count, mcs } = each;
  const [x, width] = [GRID.left + start * GRID.rb, count * GRID.rb];
  const labels = mcs === run.mcs ? [`UE ${sender}`] : [`UE ${sender} · MCS ${mcs}`, `${sender}·M${mcs}`];
  const label = labels.find((text) => 5.8 * text.length < width) ?? `${sender}${mcs === run.mcs ? "" : "*"}`;
  const when = run.slots_known ? `slots ${spans(each.slots)}` : `set ${halfOf(each.slots[0])}`;
  return svg("g", { class: "flow grant", "data-flow": flow, opacity },
    svg("title", {}, `${ueName(sender)} → ${each.children.join(", ")}, flow ${flow}: ${when}, ` +
      `RBs ${spans(range(start, count))}, MCS ${mcs}`),
    svg("rect", { x: x + 1, y: y + 1, width: width - 2, height: GRID.step - 2, rx: 2,
      fill: colourOf(flow) }),
    centred(x + width / 2, y + 11, label, "fill:#fff"));
}

// The slots of one frame, and the height that they take.
function halfGrid(frame, half, chosen) {
  const { left, step, rb: width } = GRID;
  const sending = half === frame.index % 2;
  const rbs = range(0, run.rbs);
  const heading = `${onlyPlans ? `Set ${half}` : `Slots ${spans(slotsOfHalf(half))}`}: ` +
    `${sending ? "this" : "the next"} frame`;
  const parts = [svg("text", { x: left, y: 10, style: sending ? "font-weight:700" : "" }, heading),
    svg("text", { y: 24 }, "RB →"),
    rbs.filter((rb) => width > 13 || rb % 2 === 0).map((rb) => centred(left + (rb + 0.5) * width, 24, String(rb)))];
  let top = 28;
  for (const { slots, held } of bandsOf(frame.sent, half)) {
    const rows = packRows(held);
    const height = Math.max(rows.length, 1) * step;
    const opacity = (each) => (chosen && each.flow !== chosen.id ? 0.25 : sending ? 1 : 0.7);
    parts.push(
      svg("text", { class: "band", y: top + 11 }, run.slots_known ? spans(slots) : ""),
      rbs.map((rb) => svg("rect", { x: left + rb * width, y: top, width, height, stroke: "#fff",
        fill: sending ? "#e1e5ea" : "#f1f2f5" })),
      rows.map((row, i) => row.map((each) => grantBox(each, top + i * step, opacity(each)))));
    top += height + 3;
  }
  return { group: svg("g", { transform: `translate(${half * GRID.half})` }, parts), height: top };
}

function drawGrid(frame, selected) {
  if (!recorded) return byId("grid").replaceChildren(note("Not recorded."));
  const chosen = frame.trees.find((tree) => tree.flow === selected)?.flow;
  const halves = [0, 1].map((half) => halfGrid(frame, half, chosen));
  const viewBox = `0 0 560 ${Math.max(...halves.map((half) => half.height))}`;
  const starved = frame.sent.filter((each) => each.count === 0).map((each) => each.sender);
  byId("grid").replaceChildren(svg("svg", { viewBox }, halves.map((half) => half.group)),
    note(`Rows are slots; boxes stacked in one reuse RBs. MCS ${run.mcs}, unless named or starred.` +
      (starved.length ? ` Senders without any RB: ${starved.join(", ")}.` : "")));
}
