// Which charts the scores allow, and the links between them and the table.

// Near the origin, a freerider cannot be told from noise, and colouring it would only distract.
const STRIKING_SCORE = 10;
const hasModel = (place) => rows.some((row) => (row.expected[place] ?? null) !== null);
const significanceKind = (row) => (row.significant ? "significant" : "plain");
const significanceLegend =
  data.alpha === null ? {} : { significant: `significant at ${data.alpha}`, plain: "not significant" };

function scoreChart() {
  const base = data.rankers.indexOf("independence");
  const others = [...data.rankers.keys()].filter((place) => place !== base);
  const other = others.find(hasModel) ?? others[0];
  if (base < 0 || other === undefined) return null;
  const axis = (place) => ({ name: `${data.rankers[place]} score`, of: (row) => row.scores[place] });
  const comparable = hasModel(other);
  const isMarked = (row) => row.freerider && row.scores[base] >= STRIKING_SCORE;
  const reading = comparable
    ? "The further right, the more it surprises if all events are unrelated. The higher, the more it still " +
      "does once its parts are known. A dot far below the dashed line is only an echo of its parts."
    : "Further right or higher means that ranker finds it more surprising.";
  return {
    id: "score-chart",
    title: comparable ? "What is left once the parts are explained" : "One score against the other",
    hint: `Each dot is a pattern. ${reading} Select a dot to open it.`,
    x: axis(base),
    y: axis(other),
    diagonal: comparable,
    kindOf: (row) => (isMarked(row) ? "freerider" : significanceKind(row)),
    legend: { ...significanceLegend, freerider: "freerider: its parts explain most of a high score" },
  };
}

function supportChart() {
  const place = [...data.rankers.keys()].find(hasModel);
  return place !== undefined && {
    id: "support-chart",
    title: "Observed against expected support",
    hint: `Each dot is a pattern. On the dashed line, it is in as many ${data.idKind}s as the ranker ` +
      `${data.rankers[place]} expects. The further above the line, the more it exceeds that.`,
    x: { name: "expected support", of: (row) => row.expected[place] },
    y: { name: "observed support", of: (row) => row.support },
    diagonal: true,
    kindOf: significanceKind,
    legend: significanceLegend,
  };
}

const charts = (rows.length && data.kind === "ranking" ? [scoreChart(), supportChart()] : [])
  .filter(Boolean)
  .map((chart) => new Scatter(chart, (row) => table.reveal(row)));
byId("charts").append(...charts.map((chart) => chart.element));

const table = new EpisodeTable(
  (listed) => charts.forEach((chart) => chart.show(listed)),
  (open) => charts.forEach((chart) => Object.assign(chart, { chosen: open }).drawRings()),
);
byId("list").hidden = !rows.length;
table.list();
showStrips();
