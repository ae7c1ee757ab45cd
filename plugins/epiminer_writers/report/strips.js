// After discover: which events the patterns own. Each colour comes with its pattern's number.

const OWNER = { none: 0, repeat: -1 };
const ownerClass = (owner) => (owner > 0 ? hueOf(owner) : owner === OWNER.repeat ? "repeat" : "unowned");
const ownerSign = (owner) => (owner > 0 ? String(owner) : owner === OWNER.repeat ? "+" : "·");
const unquoted = (notation) =>
  notation.replace(/"((?:[^"\\]|\\.)*)"|->/g, (_, label) => label?.replace(/\\(["\\])/g, "$1") ?? "→");
const ownerName = (owner) =>
  owner > 0 ? unquoted(rows[owner - 1]?.text ?? "") : owner === OWNER.repeat ? "repeats an event just before it" : "in no pattern";
const badge = (owner) => html("span", { class: `badge ${ownerClass(owner)}` }, ownerSign(owner));
const ownerKey = (owner) =>
  html("p", { class: "owner", title: ownerName(owner) }, badge(owner), html("span", {}, ownerName(owner)));

function card(id, title, hint, ...content) {
  return html("figure", { id, class: "card" },
    html("figcaption", {}, html("h2", {}, title), html("p", {}, hint)), ...content);
}

function shareBar() {
  const shareOf = (row) => [row, ...row.variants].reduce((sum, each) => sum + each.share, 0);
  const parts = [...rows.map((row) => [row.rank, shareOf(row)]), [OWNER.repeat, data.repeatShare]];
  parts.push([OWNER.none, 1 - parts.reduce((sum, [, share]) => sum + share, 0)]);
  const drawn = ([owner, share]) => html("span",
    { class: ownerClass(owner), style: widthOf(share), title: ownerName(owner) },
    html("b", {}, owner > 0 ? String(owner) : owner === OWNER.repeat ? "repeats" : "other"));
  const about = "All events, by the pattern that owns them";
  return html("div", { id: "shares", role: "img", "aria-label": about }, parts.filter(([, share]) => share > 1e-9).map(drawn));
}

function sampleOf({ id, start, length, labels, owners, times }) {
  const part = `events ${whole(start + 1)} to ${whole(start + labels.length)} of ${whole(length)}`;
  const name = [`${data.idKind} `, html("bdi", {}, id), labels.length < length && `, ${part}`];
  const cells = labels.map((label, place) => html("span",
    { class: `cell ${ownerClass(owners[place])}`, title: `${data.labels[label]} ${times[place]}`.trim() },
    html("b", {}, ownerSign(owners[place])), html("bdi", {}, data.labels[label])));
  return html("li", {},
    html("span", { class: "id" }, data.sequenceCount > 1 ? name : part, times[0] && `, from ${times[0]}`),
    html("div", { class: "cells" }, cells));
}

function samplesCard() {
  const list = html("ul", { class: "samples" }, data.samples.map(sampleOf));
  const names = html("input", { id: "names", type: "checkbox" });
  names.onchange = () => list.classList.toggle("named", names.checked);
  const seen = new Set(data.samples.flatMap((sample) => sample.owners));
  const owners = [...rows.map((row) => row.rank), OWNER.repeat, OWNER.none].filter((owner) => seen.has(owner));
  return card("samples", "A sample of the data",
    "Each square is one event, in the order in which they came. Its number and colour are those of the " +
    "pattern that it belongs to, and the rest are grey.",
    html("label", {}, names, " Show the events' names"), list, html("div", { class: "owners" }, owners.map(ownerKey)));
}

function timelineCard() {
  const lane = ([owner, counts]) => {
    const most = greatest(counts, Number);
    const bars = counts.map((count, place) => (count ? `M${place} 20v-${Math.max((20 * count) / most, 1.5)}h.85V20z` : ""));
    const size = { viewBox: `0 0 ${counts.length} 20`, preserveAspectRatio: "none" };
    return html("li", {}, ownerKey(owner),
      svg("svg", { class: ownerClass(owner), ...size, "aria-hidden": true }, svg("path", { d: bars.join("") })));
  };
  return card("timeline", "When the patterns occur",
    "All of the data, from its first event on the left to its last on the right. A taller bar means more " +
    "events of that pattern, and each line has its own scale.",
    html("ul", { class: "lanes" }, data.timeline.lanes.map(lane)),
    html("p", { class: "ends" }, data.timeline.ends.map((end) => html("span", {}, end))));
}

function showStrips() {
  if (!data.samples || !rows.length) return;
  document.querySelector(".lead").after(shareBar());
  const cards = [samplesCard(), data.timeline && timelineCard()].filter(Boolean);
  byId("strips").append(...(data.sequenceCount > 1 ? cards : cards.reverse()));
}
