// What opening a row shows: the figures behind it, each ranker's model, and examples.

function detailsOf(row) {
  const sentence = row.sentence && `${row.sentence[0].toUpperCase()}${row.sentence.slice(1)}.`;
  const caveat = row.incomplete && `Incomplete: ${data.incomplete[row.incomplete] ?? row.incomplete}`;
  return html("div", { class: "details" },
    html("div", {},
      html("h3", {}, "Details"),
      html("p", {}, html("code", { class: "notation" }, withWholeArrows(row.text))),
      sentence && html("p", { class: "sentence" }, withWholeArrows(sentence)),
      row.logP !== null && html("p", { class: "significance" }, significanceOf(row)),
      caveat && html("p", { class: "notice" }, caveat),
      row.lags && lagsOf(row),
      row.figures && fromMarkup(row.figures),
      row.rates && ratesOf(row),
      modelsOf(row),
      absorbedBy(row)),
    html("div", {}, examplesOf(row)));
}

function smallTable(kind, titles, lines) {
  const line = (tag, texts) => html("tr", {}, texts.map((text) => html(tag, {}, withWholeArrows(text))));
  return html("table", { class: `small ${kind}` }, line("th", titles), lines.map((texts) => line("td", texts)));
}

function lagsOf(row) {
  const step = (edge) => edge.map((vertex) => data.labels[row.labels[vertex]]).join(" → ");
  const lines = row.lags.map(([edge, median, p90]) => [step(edge), median, p90]);
  return smallTable("figures", ["step", "median delay", "90% within"], lines);
}

function ratesOf(row) {
  const lines = (rates) => rates.map((rate) => [rate.name, `${whole(rate.part)} of ${whole(rate.whole)}`, rate.text]);
  return [
    smallTable("figures", ["group", "have it", "share"], lines(row.rates)),
    smallTable("figures", [`the rate of “${row.outcome}”`, `${data.idKind}s`, "share"], lines(row.outcomeRates)),
  ];
}

function significanceOf(row) {
  const exponent = row.logP / Math.LN10;
  const p = exponent > -300 ? `= ${+Math.exp(row.logP).toPrecision(2)}` : `< 1e${Math.ceil(exponent)}`;
  const whose = data.testedBy ? ` by the test of the ranker ${data.testedBy}` : "";
  return `${row.significant ? "Significant" : "Not significant"} at ${data.alpha}${whose} (adjusted p ${p}).`;
}

function modelsOf(row) {
  if (!data.rankers.length) return null;
  const lines = data.rankers.map((ranker, place) => {
    const model = row.models[place] || (row.expected[place] === null ? "" : "independent events");
    return [ranker, rounded(row.scores[place]), rounded(row.expected[place]), model];
  });
  return smallTable("models", ["ranker", "score", "expected", "best model"], lines);
}

function absorbedBy(row) {
  if (!row.absorbs) return null;
  const part = row.absorbed.length < row.absorbs ? ` (the first ${row.absorbed.length} are listed)` : "";
  return [
    html("h3", {}, `Stands for ${counted(row.absorbs, "other pattern")}${part}`),
    html("ul", { class: "absorbed", tabindex: 0 },
      row.absorbed.map((text) => html("li", {}, html("code", {}, withWholeArrows(text))))),
  ];
}
