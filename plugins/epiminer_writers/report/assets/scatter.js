// A scatter of the rows. It is a canvas, which stays quick with tens of thousands of points.

const PLOT = { left: 52, right: 16, top: 10, bottom: 42, reach: 14 };
const KINDS = ["plain", "freerider", "significant"];

// Whether a few large values would press most of the others into a corner.
function isSkewed(values) {
  const sizes = Float64Array.from(values, Math.abs).sort();
  return sizes.at(-1) > 6 * Math.max(sizes[sizes.length >> 1], 1);
}

// A logarithmic scale is still linear near 0, so that it can hold any value.
function makeScale(values, logarithmic) {
  const low = -greatest(values, (value) => -value);
  const high = greatest(values, Number) || (low ? 0 : 1);
  const bend = logarithmic ? Math.asinh : Number;
  const span = (bend(high) - bend(low)) * 1.08;
  const steps = logarithmic ? decades(high - low <= 300) : strides(high - low);
  return {
    high,
    share: (value) => 0.03 + (bend(value) - bend(low)) / span,
    ticks: [0, ...steps, ...steps.map((tick) => -tick)].filter((t) => low <= t && t <= high * 1.02),
  };
}

function decades(halved) {
  return Array.from({ length: 12 }, (_, i) => (halved ? [10 ** i, 3 * 10 ** i] : 10 ** i)).flat();
}

function strides(range) {
  const step = 10 ** Math.floor(Math.log10(range / 2));
  const stride = step * ([1, 2, 5].find((factor) => range / (step * factor) <= 6) ?? 5);
  return Array.from({ length: 12 }, (_, i) => stride * (i + 1));
}

class Scatter {
  // `chart` has a title, a hint, axes x and y ({name, of}), `kindOf` and `legend`.
  constructor(chart, onPick) {
    this.chart = chart;
    this.points = rows.filter((row) => chart.x.of(row) !== null && chart.y.of(row) !== null);
    this.visible = this.points;
    this.onPick = onPick;
    this.pointed = null;
    this.chosen = new Set();
    const [xs, ys] = [chart.x, chart.y].map((axis) => this.points.map(axis.of));
    // The diagonal is straight only if both axes bend alike.
    const both = chart.diagonal && (isSkewed(xs) || isSkewed(ys));
    [this.x, this.y] = [xs, ys].map((values) => makeScale(values, both || isSkewed(values)));
    this.build();
  }

  build() {
    const { id, title, hint, legend, kindOf } = this.chart;
    const label = `${title}. Arrow keys move between the points, and Enter opens one.`;
    this.canvas = html("canvas", { tabindex: 0, role: "application", "aria-label": label });
    this.rings = svg("svg", { class: "rings", "aria-hidden": true });
    this.tip = html("div", { class: "tooltip", role: "status" });
    const kinds = new Set(this.points.map(kindOf));
    const keys = KINDS.filter((kind) => kinds.has(kind) && legend[kind]).reverse();
    this.element = html("figure", { id, class: "card" },
      html("figcaption", {}, html("h2", {}, title), html("p", {}, hint)),
      html("div", { class: "plot" }, this.canvas, this.rings, this.tip),
      html("p", { class: "legend" }, keys.map((kind) => html("span", { class: kind }, legend[kind]))));
    this.canvas.onpointermove = (event) => this.point(this.nearest(event));
    this.canvas.onpointerleave = this.canvas.onblur = () => this.point(null);
    this.canvas.onclick = (event) => this.pick(this.nearest(event));
    this.canvas.onkeydown = (event) => this.press(event);
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  show(listed) {
    this.visible = listed.filter((row) => this.chart.x.of(row) !== null && this.chart.y.of(row) !== null);
    this.draw();
  }

  pixel(x, y) {
    return [
      PLOT.left + this.x.share(x) * (this.width - PLOT.left - PLOT.right),
      PLOT.top + (1 - this.y.share(y)) * (this.height - PLOT.top - PLOT.bottom),
    ];
  }

  placeOf(row) {
    return this.pixel(this.chart.x.of(row), this.chart.y.of(row));
  }

  draw() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.canvas.width = this.width * devicePixelRatio;
    this.canvas.height = this.height * devicePixelRatio;
    const pen = this.canvas.getContext("2d");
    const style = getComputedStyle(this.canvas);
    const colour = (name) => style.getPropertyValue(`--${name}`);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `12px ${style.fontFamily}`;
    this.drawAxes(pen, colour);
    pen.globalAlpha = 0.75;
    for (const kind of KINDS) {
      pen.fillStyle = colour(kind);
      const taken = new Set();
      const points = this.visible.filter((row) => this.chart.kindOf(row) === kind);
      // A few findings stay large, however much noise lies around them.
      const crowd = (kind === "plain" ? this.visible : points).length;
      const radius = crowd > 1000 ? 2 : crowd > 50 ? 3 : 4.5;
      for (const row of points) {
        const [x, y] = this.placeOf(row);
        const spot = Math.round(x / 1.5) * 4096 + Math.round(y / 1.5);
        if (taken.has(spot)) continue;
        taken.add(spot);
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
    this.drawRings();
  }

  drawAxes(pen, colour) {
    const bottom = this.height - PLOT.bottom;
    const line = (from, to) => pen.stroke(new Path2D(`M${from}L${to}`));
    const name = (tick) => (Math.abs(tick) >= 1e4 ? `${tick / 1000}k` : String(+tick.toPrecision(6)));
    Object.assign(pen, { strokeStyle: colour("rule"), fillStyle: colour("muted"), textAlign: "right" });
    for (const tick of this.y.ticks) {
      const y = this.pixel(0, tick)[1];
      line([PLOT.left, y], [this.width - PLOT.right, y]);
      pen.fillText(name(tick), PLOT.left - 5, y + 4);
    }
    pen.textAlign = "center";
    for (const tick of this.x.ticks) {
      const x = this.pixel(tick, 0)[0];
      line([x, PLOT.top], [x, bottom]);
      pen.fillText(name(tick), x, bottom + 15);
    }
    pen.fillText(this.chart.x.name, (PLOT.left + this.width - PLOT.right) / 2, this.height - 6);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(this.chart.y.name, -(PLOT.top + bottom) / 2, 11);
    pen.restore();
    if (this.chart.diagonal) {
      const end = Math.min(this.x.high, this.y.high);
      pen.strokeStyle = colour("muted");
      pen.setLineDash([4, 4]);
      line(this.pixel(0, 0), this.pixel(end, end));
    }
  }

  drawRings() {
    const ringed = [...this.chosen, this.pointed].filter((row) => this.visible.includes(row));
    this.rings.replaceChildren(...ringed.map((row) => {
      const [cx, cy] = this.placeOf(row);
      return svg("circle", { cx, cy, r: 7 });
    }));
  }

  nearest({ offsetX, offsetY }) {
    let [best, reach] = [null, PLOT.reach];
    for (const row of this.visible) {
      const [x, y] = this.placeOf(row);
      const distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < reach) [best, reach] = [row, distance];
    }
    return best;
  }

  point(row) {
    this.pointed = row;
    this.canvas.style.cursor = row ? "pointer" : "";
    this.drawRings();
    this.tip.replaceChildren();
    if (!row) return;
    const values = [this.chart.y, this.chart.x].map((axis) => `${axis.name} ${rounded(axis.of(row))}`);
    this.tip.append(html("b", {}, withWholeArrows(row.text)), values.join(", "));
    const [x, y] = this.placeOf(row);
    const left = Math.min(x - this.tip.offsetWidth / 2, this.width - this.tip.offsetWidth);
    this.tip.style.left = `${Math.max(left, 0)}px`;
    this.tip.style.top = `${y > this.height / 2 ? y - this.tip.offsetHeight - 12 : y + 12}px`;
  }

  pick(row) {
    if (row) this.onPick(row);
  }

  press(event) {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (step) this.point(this.visible[this.visible.indexOf(this.pointed) + step] ?? this.pointed);
    else if (event.key === "Enter" || event.key === " ") this.pick(this.pointed);
    else return;
    event.preventDefault();
  }
}
