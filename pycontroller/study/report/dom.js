// The run's data, and element builders. Strings become text nodes, never markup.

const run = JSON.parse(document.getElementById("run-data").textContent);
const flowById = new Map(run.flows.map((flow) => [flow.id, flow]));
const recorded = Object.keys(run.frames).length > 0;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) node.append(child);
  return node;
}

const byId = (id) => document.getElementById(id);
const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const note = (text) => html("p", { class: "note" }, text);
const fixed = (value, digits) => (value == null ? "-" : value.toFixed(digits));

function table(heading, rows) {
  const line = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  return html("table", {}, line("th", heading), rows.map((row) => line("td", row)));
}

// Such as "0–3, 8" for sorted numbers.
function spans(numbers) {
  const firsts = numbers.filter((n, i) => numbers[i - 1] !== n - 1);
  const lasts = numbers.filter((n, i) => numbers[i + 1] !== n + 1);
  return firsts.map((n, i) => (n === lasts[i] ? `${n}` : `${n}–${lasts[i]}`)).join(", ");
}

const range = (from, count) => Array.from({ length: count }, (_, i) => from + i);
const ueName = (ue) => `UE ${ue}` + (run.names ? ` (${run.names[ue]})` : "");

// Flows that are on the air together get different colours, while the palette lasts.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#b0509a", "#b8860b", "#5b4bc4", "#0f99b5",
  "#c2185b", "#6b8e23", "#8c564b", "#24425c", "#3d7a4a"];
const GREY = "#777";
const sidelinkPhases = (flow) => flow.phases.filter((phase) => phase.kind === "sidelink");
const offloaded = run.flows.filter((flow) => sidelinkPhases(flow).length)
  .sort((a, b) => sidelinkPhases(a)[0].from_s - sidelinkPhases(b)[0].from_s);
{
  const freeAt = PALETTE.map(() => -Infinity);
  for (const flow of offloaded) {
    const i = freeAt.indexOf(Math.min(...freeAt));
    freeAt[i] = sidelinkPhases(flow).at(-1).to_s;
    flow.colour = PALETTE[i];
  }
}
const colourOf = (id) => flowById.get(id).colour ?? GREY;
