// The data, and small helpers. Users' text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

// The order of the fields is that of Content._record. A variant goes under its row.
const rows = [];
for (const record of data.rows) {
  const [text, labels, shape, support, scores, expected, models, sentence, logP, significant, extras] = record;
  const row = { text, labels, shape, support, scores, expected, models, sentence, logP, significant, ...extras };
  if (row.isVariant) rows.at(-1).variants.push(row);
  else rows.push(Object.assign(row, { rank: rows.length + 1, variants: [] }));
}

const HUES = 10;
const hueOf = (rank) => `hue-${(rank - 1) % HUES}`;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(Boolean));
  return node;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// A browser would break a line in the middle of an arrow.
const withWholeArrows = (text) =>
  text.split(/(->)/).map((part, place) => (place % 2 ? html("span", { class: "arrow" }, part) : part));

const whole = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const greatest = (items, valueOf) => items.reduce((most, item) => Math.max(most, valueOf(item)), 0);

function rounded(number) {
  if (number === null || number === undefined) return "";
  const size = Math.abs(number);
  if (size >= 1000) return whole(Math.round(number));
  if (size >= 1) return number.toFixed(1);
  if (size === 0) return "0";
  return size >= 0.001 ? number.toPrecision(2) : number.toExponential(1);
}
