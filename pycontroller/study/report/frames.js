// What is on the air in a frame, as transmissions: from the recording, or else from the flows.

const halfOf = (slot) => Math.floor(slot / 8);
const slotsOfHalf = (half) => range(8 * half, 8);
const sendsIn = (each, index) =>
  each.count !== 0 && (each.slots?.some((slot) => halfOf(slot) === index % 2) ?? true);
const edgesOf = (sent) => sent.flatMap((each) => each.children.map((child) => [each.sender, child]));
const linksOf = (tree) => String(edgesOf(tree.sent).sort());

// The UEs that the cell feeds, and each UE's hops from the source or from one of those.
function forestOf(flow, edges) {
  const reached = new Set([flow.source, ...edges.map(([, child]) => child)]);
  const needing = new Set([...flow.destinations, ...edges.map(([parent]) => parent)]);
  const fed = [...needing].filter((ue) => !reached.has(ue));
  const depths = new Map([flow.source, ...fed].map((ue) => [ue, 0]));
  for (const [ue, depth] of depths) {
    for (const [parent, child] of edges) if (parent === ue) depths.set(child, depth + 1);
  }
  return { fed, depths };
}

const anyFed = run.flows.some((flow) =>
  flow.trees.some(([, edges]) => edges.length && forestOf(flow, edges).fed.length));

// Whether the paper's two half-duplex sets describe the whole run.
const onlyPlans = recorded ? Object.values(run.frames).every((frame) => frame.plan)
  : offloaded.every((flow) => flow.source_set != null && !flow.trees.slice(1).some(([, e]) => e.length));

// Without a recording, only a plan's tree tells when its UEs send.
function unrecorded(flow, index) {
  const edges = flow.trees.findLast(([first]) => first <= index)?.[1] ?? [];
  const { depths } = forestOf(flow, edges);
  return edges.map(([sender, child]) => ({ flow: flow.id, sender, children: [child],
    slots: onlyPlans ? slotsOfHalf((flow.source_set + depths.get(sender)) % 2) : undefined }));
}

function treeOf(flow, sent) {
  const tree = { flow, sent, ...forestOf(flow, edgesOf(sent)) };
  if (onlyPlans) {
    const sourceSet = halfOf(sent.find((each) => each.sender === flow.source).slots[0]);
    tree.sets = new Map([...tree.depths].map(([ue, depth]) => [ue, (sourceSet + depth) % 2]));
  }
  return tree;
}

function frameAt(index) {
  const those = (kind) => run.flows.filter((flow) =>
    flow.phases.some((phase) => phase.kind === kind && phase.first <= index && index < phase.end));
  const stored = run.frames[index];
  const sent = stored ? run.schedules[stored.schedule]
    : those("sidelink").flatMap((flow) => unrecorded(flow, index));
  const ids = [...new Set(sent.map((each) => each.flow))];
  return {
    index,
    recorded: Boolean(stored),
    waiting: those("waiting").map((flow) => [flow.id]),
    ...stored,
    sent,
    trees: ids.map((id) => treeOf(flowById.get(id), sent.filter((each) => each.flow === id))),
    onCell: run.mode === "d2d" ? [] : those("cell").filter((flow) => !ids.includes(flow.id)),
  };
}
