// After discover: which events the patterns own. Each colour comes with its pattern's number.

const OWNER = { none: 0, repeat: -1 };
const ownerClass = (owner) => (owner > 0 ? hueOf(owner) : owner === OWNER.repeat ? "repeat" : "unowned");
const ownerSign = (owner) => (owner > 0 ? String(owner) : owner === OWNER.repeat ? "+" : "·");
const numberOf = new Map(wholeLabels.map((label, number) => [label, number]));
const shortName = (label) => data.labels[numberOf.get(label)] ?? label;
const unquoted = (notation) =>
  notation.replace(/"((?:[^"\\]|\\.)*)"|->/g, (_, label) => (label ? shortName(label.replace(/\\(["\\])/g, "$1")) : label ?? "→"));

function ownerName(owner) {
  if (owner > 0) return rows[owner - 1]?.title ?? unquoted(rows[owner - 1]?.text ?? "");
  return owner === OWNER.repeat ? "a repeat: one of a burst of its label, perhaps with other events between" : "in no pattern";
}

const badge = (owner) => html("span", { class: `badge ${ownerClass(owner)}` }, ownerSign(owner));
const ownerKey = (owner) =>
  html("p", { class: "owner" }, badge(owner), html("span", {}, ownerName(owner)));

function card(id, title, hint, ...content) {
  return html("figure", { id, class: "card" },
    html("figcaption", {}, html("h2", {}, title), html("p", {}, hint)), ...content);
}

function shareBar() {
  const parts = [...rows.map((row) => [row.rank, sharesOf([row, ...row.variants])]), [OWNER.repeat, data.repeatShare]];
  parts.push([OWNER.none, 1 - parts.reduce((sum, [, share]) => sum + share, 0)]);
  const drawn = ([owner, share]) => html("span",
    { class: ownerClass(owner), style: widthOf(share), title: ownerName(owner) },
    html("b", {}, owner > 0 ? String(owner) : owner === OWNER.repeat ? "repeats" : "other"));
  const about = "All events, by the pattern that owns them";
  return html("div", { id: "shares", role: "img", "aria-label": about }, parts.filter(([, share]) => share > 1e-9).map(drawn));
}

function sampleOf({ id, start, length, labels, owners, times }) {
  const part = `events ${whole(start + 1)} to ${whole(start + labels.length)} of ${whole(length)}`;
  const name = [named(id), labels.length < length && `, ${part}`];
  const cells = labels.map((label, place) => html("span",
    { class: `cell ${ownerClass(owners[place])}`, title: `${data.labels[label]} ${times[place]}`.trim() },
    html("b", { class: owners[place] > 0 ? "numbered" : "" }, ownerSign(owners[place])), html("bdi", {}, data.labels[label])));
  return html("li", {},
    html("span", { class: "id" }, data.sequenceCount > 1 ? name : part, times[0] && `, from ${times[0]}`),
    html("div", { class: "cells" }, cells));
}

function samplesCard() {
  const list = html("ul", { class: "samples" }, data.samples.map(sampleOf));
  const names = html("input", { id: "names", type: "checkbox" });
  names.onchange = () => list.classList.toggle("named", names.checked);
  // With one pattern, the numbers alone say little.
  if ((names.checked = rows.length === 1)) names.onchange();
  const seen = new Set(data.samples.flatMap((sample) => sample.owners));
  const owners = [...rows.map((row) => row.rank), OWNER.repeat, OWNER.none].filter((owner) => seen.has(owner));
  return card("samples", "A sample of the data",
    "Each square is one event, in the order in which they came. Its number and colour are those of the " +
    "pattern that it belongs to, and the rest are grey.",
    html("label", {}, names, " Show the events' names"), list, html("div", { class: "owners" }, owners.map(ownerKey)));
}

function laneOf({ owner, name, text, own, whole: all = own }) {
  const most = greatest(all, Number) || 1;
  const bars = (values) => values.map((value, place) => (value ? `M${place} 20v-${Math.max((20 * value) / most, 0.8)}h.85V20z` : ""));
  const grid = data.timeline.ticks.map(([share]) => `M${share * own.length} 0v22`);
  const size = { viewBox: `0 0 ${own.length} 22`, preserveAspectRatio: "none" };
  return html("li", {},
    name ? html("p", { class: "owner" }, name) : ownerKey(owner),
    html("p", { class: "hint" }, text),
    svg("svg", { class: name ? "" : ownerClass(owner), ...size, "aria-hidden": true },
      svg("path", { class: "grid", d: grid.join("") }),
      svg("path", { class: "all", d: bars(all).join("") }),
      svg("path", { class: "own", d: bars(own).join("") })),
    html("p", { class: "ticks", "aria-hidden": true },
      data.timeline.ticks.map(([share, tick]) => html("span", { style: `left:${100 * share}%;translate:-${100 * share}%` }, tick))));
}

const timelineCard = () =>
  card("timeline", "When the patterns occur", data.timeline.hint, html("ul", { class: "lanes" }, data.timeline.lanes.map(laneOf)));

function showStrips() {
  if (!data.samples || !rows.length) return;
  document.querySelector(".lead").after(shareBar());
  const cards = [samplesCard(), data.timeline && timelineCard()].filter(Boolean);
  byId("strips").append(...(data.sequenceCount > 1 ? cards : cards.reverse()));
}
