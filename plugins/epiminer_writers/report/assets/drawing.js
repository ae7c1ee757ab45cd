// An episode as a drawing. The layout comes with the data; here it gets sizes from the real font.

const BOX = { line: 16, paddingX: 9, paddingY: 5, laneGap: 7, arrow: 7 };
// The width at which labels wrap and whether the edges run downward, in order of preference.
const PLANS = [[220, false], [150, false], [110, false], [70, false], [340, true], [220, true], [120, true], [90, true]];
const EDGE_TEXT = { line: 14, shrink: 0.9 };
const SMALLEST_SCALE = 0.7;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `13px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => ruler.measureText(text).width;

// Lines break between words. Only a word of more than twice the width is itself broken.
function wrapLabel(label, width) {
  const lines = [""];
  for (const word of label.split(/(?<= )/)) {
    for (const piece of textWidth(word) > 2 * width ? Array.from(word) : [word]) {
      const joined = lines.at(-1) + piece;
      if (lines.at(-1) && textWidth(joined.trimEnd()) > width) lines.push(piece);
      else lines[lines.length - 1] = joined;
    }
  }
  return lines.length === 1 ? lines : lines.map((line) => line.trimEnd());
}

// Sizes are measured "along" the edges and "across" them, so that a drawing can also run downward.
function planDrawing(row, wrapWidth, downward) {
  const shape = data.shapes[row.shape];
  const texts = row.labels.map((label) => wrapLabel(data.labels[label], wrapWidth));
  const widths = texts.map((lines) => Math.ceil(greatest(lines, textWidth)) + 2 * BOX.paddingX);
  const heights = texts.map((lines) => lines.length * BOX.line + 2 * BOX.paddingY);
  // A text on an edge is laid out as a vertex in the middle of it.
  const boxes = texts.length;
  const links = row.edgeTexts
    ? shape.edges.flatMap(([source, target], edge) => [[source, boxes + edge], [boxes + edge, target]])
    : shape.edges;
  for (const text of row.edgeTexts ?? []) {
    texts.push([text]);
    widths.push(Math.ceil(EDGE_TEXT.shrink * textWidth(text)) + 6);
    heights.push(EDGE_TEXT.line);
  }
  const [alongs, acrosses] = downward ? [heights, widths] : [widths, heights];
  const breadth = Math.max(...acrosses);
  const lengths = [];
  shape.layers.forEach((layer, vertex) => {
    lengths[layer] = Math.max(lengths[layer] ?? 0, alongs[vertex]);
  });
  const drop = greatest(shape.routes, (route) =>
    greatest([...route.keys()].slice(1), (step) => Math.abs(route[step] - route[step - 1])));
  const gap = (row.edgeTexts ? 12 : 24) + Math.round(14 * Math.min(drop, 6));
  const starts = [1];
  for (const length of lengths) starts.push(starts.at(-1) + length + gap);
  const middle = (lane) => 1 + breadth / 2 + lane * (breadth + BOX.laneGap);
  const turned = (along, across) => (downward ? [across, along] : [along, across]);
  const lastLane = greatest([...shape.lanes, ...shape.routes.flat()], Number);
  const [width, height] = turned(starts.at(-1) - gap + 1, middle(lastLane) + breadth / 2 + 1);
  return { shape, boxes, links, texts, breadth, lengths, starts, middle, turned, width, height };
}

function drawArrow({ shape, boxes, links, starts, lengths, middle, turned }, edge) {
  const route = shape.routes[edge].map(middle);
  const first = shape.layers[links[edge][0]];
  const hasTip = links[edge][1] < boxes;
  const last = first + route.length - 1;
  const end = (layer) => starts[layer] + lengths[layer];
  let path = `M${turned(end(first), route[0])}`;
  for (let layer = first + 1; layer <= last; layer++) {
    const [before, lane] = route.slice(layer - first - 1);
    const stop = starts[layer] - (layer === last && hasTip ? BOX.arrow : 0);
    const half = (end(layer - 1) + stop) / 2;
    path += `C${turned(half, before)} ${turned(half, lane)} ${turned(stop, lane)}`;
    if (layer < last) path += `L${turned(end(layer), lane)}`;
  }
  const tip = `M${turned(starts[last], route.at(-1))}l${turned(-BOX.arrow, -3.5)} ${turned(0, 7)}z`;
  return [svg("path", { class: "edge", d: path }), hasTip && svg("path", { class: "tip", d: tip })];
}

function drawEdgeText({ shape, texts, starts, lengths, middle, turned }, vertex) {
  const layer = shape.layers[vertex];
  const [x, y] = turned(starts[layer] + lengths[layer] / 2, middle(shape.lanes[vertex]));
  return svg("text", { class: "lag", x, y: y + 4 }, texts[vertex]);
}

function drawBox({ shape, texts, starts, lengths, breadth, middle, turned }, vertex) {
  const layer = shape.layers[vertex];
  const [x, y] = turned(starts[layer], middle(shape.lanes[vertex]) - breadth / 2);
  const [width, height] = turned(lengths[layer], breadth);
  const baseline = y + height / 2 - ((texts[vertex].length - 1) * BOX.line) / 2 + 4.5;
  const lines = texts[vertex].map((line, place) =>
    svg("text", { x: x + width / 2, y: baseline + place * BOX.line }, line));
  return svg("g", {}, svg("rect", { x, y, width, height, rx: 6 }), lines);
}

// The first plan that fits in `room` pixels, or else the narrowest, which shrinks and then scrolls.
function drawEpisode(row, room) {
  let plan = null;
  for (const [wrapWidth, downward] of PLANS) {
    const next = planDrawing(row, wrapWidth, downward);
    if (!plan || next.width < plan.width) plan = next;
    if (plan.width <= room) break;
  }
  const scale = Math.min(Math.max(room / plan.width, SMALLEST_SCALE), 1);
  const size = { width: plan.width * scale, height: plan.height * scale, viewBox: `0 0 ${plan.width} ${plan.height}` };
  return svg(
    "svg",
    { class: "episode", ...size, role: "img", "aria-label": row.text },
    plan.links.flatMap((_, edge) => drawArrow(plan, edge)),
    plan.texts.map((_, vertex) => (vertex < plan.boxes ? drawBox : drawEdgeText)(plan, vertex)),
  );
}
