// What each kind of report shows beside a pattern. Every bar's scale is fixed by all the rows.

const numeric = (title, of, text = rounded, about = "") => ({ title, about, of, cell: (row) => text(of(row)) });
const scoreColumns = data.rankers.map((name, place) =>
  numeric(name, (row) => row.scores[place], rounded, "A score: the higher, the more surprising"));
const widthOf = (share) => `width:${100 * share}%`;

function withBars(column, about, ...bars) {
  const longest = greatest(rows, (row) => greatest(bars, (bar) => bar.of(row) ?? 0)) || 1;
  const drawn = (row) => html("div", { class: "bars", title: about, "aria-hidden": true },
    bars.map((bar) => html("i", { class: bar.name, style: widthOf((bar.of(row) ?? 0) / longest) })));
  return { ...column, cell: (row) => [column.cell(row), drawn(row)] };
}

function rankingColumns() {
  const support = numeric("support", (row) => row.support, whole, `The ${data.idKind}s that have the pattern`);
  const expected = numeric("expected", (row) => row.expected[0] ?? null, rounded,
    "The support that its best explanation predicts");
  const absorbs = numeric("absorbs", (row) => row.absorbs ?? null, (count) => (count === null ? "" : whole(count)),
    "The number of related patterns that this one stands for");
  return [
    withBars(support, "The bar is the support, and its core the expected support",
      { name: "observed", of: support.of }, { name: "expected", of: expected.of }),
    ...[expected, ...scoreColumns, absorbs].filter((column) => rows.some((row) => column.of(row) !== null)),
  ];
}

function rankingSentence(row) {
  const found = `Found in ${whole(row.support)} of ${counted(data.sequenceCount, data.idKind)}`;
  const place = row.expected.findIndex((value) => value !== null);
  if (place < 0) return `${found}.`;
  const rival = row.models[place].includes(" | ") ? "its parts predict" : "a rival explanation predicts";
  const model = row.models[place] ? rival : "chance predicts";
  const expected = row.expected[place] < 10 ? rounded(row.expected[place]) : whole(Math.round(row.expected[place]));
  const whose = place ? ` (by the ranker ${data.rankers[place]})` : "";
  const doubt = row.logP !== null && !row.significant ? " That could be a coincidence." : "";
  return `${found}, where ${model} ${expected}${whose}.${doubt}`;
}

const shareCell = (row) =>
  [row.shareText, row.variants.length && html("small", {}, `+ ${row.variantsText} in variants`)];

function discoverColumns() {
  const share = { title: "share of events", of: (row) => sharesOf([row, ...row.variants]), cell: shareCell };
  const holders = (row) => whole(row.holders) + (row.holders < row.having ? ` of ${whole(row.having)}` : "");
  return [
    numeric("times", (row) => row.occurrences, whole),
    data.sequenceCount > 1 && { title: `${data.idKind}s`, of: (row) => row.holders, cell: holders },
    withBars(share, "The share of all events that belong to the pattern", { name: "observed", of: share.of }),
    ...scoreColumns,
  ].filter(Boolean);
}

function contrastColumns() {
  const highest = greatest(rows, (row) => greatest(row.rates, (rate) => rate.high));
  const scale = [0.01, 0.05, 0.25].find((limit) => highest <= limit) ?? 1;
  const drawn = (rate) => html("div", { class: `rate ${rate.isOutcome ? "outcome" : ""}` },
    html("bdi", { class: "group" }, rate.name),
    html("span", { class: "value" }, rate.text),
    html("div", { class: "track", "aria-hidden": true },
      html("i", { class: "observed", style: widthOf(rate.share / scale) }),
      html("i", {
        class: "interval",
        style: `left:${(100 * rate.low) / scale}%;${widthOf((rate.high - rate.low) / scale)}`,
      })));
  const spread = (row) => greatest(row.rates, (rate) => rate.share) - 1 + greatest(row.rates, (rate) => 1 - rate.share);
  const title = `share of each group that has it (95% interval${scale < 1 ? `; a full bar is ${100 * scale}%` : ""})`;
  return [{ title, kind: "rates", of: spread, cell: (row) => row.rates.map(drawn) }, ...scoreColumns];
}

const COLUMNS = { ranking: rankingColumns, discover: discoverColumns, contrast: contrastColumns };
const plainSentence = (row) => row.plain ?? rankingSentence(row);

function tagsOf(row) {
  const significant = data.kind === "ranking" && row.significant;
  return [
    significant && html("span", { class: "tag" }, data.testedBy ? `significant by ${data.testedBy}` : "significant"),
    row.incomplete && html("span", { class: "tag incomplete" }, "incomplete"),
  ];
}
