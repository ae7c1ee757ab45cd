// The flagged cases of check: their reasons, their events, and their way through each routine.

const REASONS_SHOWN = 3;
const IDS_SHOWN = 200;
const unmarked = document.querySelectorAll("template");
const weightOf = (ids) => ids.reduce((sum, [, weight]) => sum + weight, 0);
const totalOf = (items) => items.reduce((sum, item) => sum + weightOf(item.ids), 0);

function onRoutine(number, marks) {
  const view = html("div", { class: "routine-view walked" }, unmarked[number].content.cloneNode(true));
  for (const step of view.querySelectorAll("[data-step]")) {
    const kind = marks[step.dataset.step] ?? "untaken";
    const [box, fault] = [step.querySelector("rect"), data.faults[kind]];
    step.classList.add(kind);
    if (!fault) continue;
    const place = box && { x: box.x.baseVal.value + box.width.baseVal.value / 2, y: box.y.baseVal.value + 3 };
    step.append(box ? svg("text", { class: "note alarm stamp", ...place }, fault) : html("span", { class: "note alarm" }, fault));
  }
  return [unmarked.length > 1 && html("h3", {}, `Routine ${+number + 1}`), view];
}

function opening(summary, content) {
  const details = html("details", {}, html("summary", {}, summary));
  details.addEventListener("toggle", () => filled(details, {}, content()), { once: true });
  return details;
}

function caseOf({ ids, where, reasons, events, marks }) {
  const [[id, weight], ...others] = ids;
  const said = reasons.map(([kind, text]) => html("li", { class: kind }, text));
  const rest = said.length > REASONS_SHOWN + 1 ? said.splice(REASONS_SHOWN) : [];
  const listed = others.slice(0, IDS_SHOWN).map(([other]) => other).join(", ") + (others.length > IDS_SHOWN ? ", …" : "");
  const about = [where, weight > 1 && `counts ${whole(weight)} times`].filter(Boolean).join(", ");
  const routines = Object.entries(marks);
  return html("li", { class: "case" },
    html("h3", { tabindex: -1 }, !data.isStream && [named(id, "case"), " "], html("span", { class: "id" }, about)),
    html("ul", { class: "why" }, said),
    rest.length && opening(counted(rest.length, "more reason"), () => [html("ul", { class: "why" }, rest)]),
    html("div", { class: "events" }, events.map(chipOf)),
    others.length && opening(`${counted(weightOf(others), "more case")} with the same events`, () => [html("p", {}, listed)]),
    routines.length && opening(`On its routine${routines.length > 1 ? "s" : ""}`,
      () => routines.flatMap((routine) => onRoutine(...routine))));
}

const labelsIn = (events) =>
  events.flatMap((event) => (event.more ? labelsIn(event.events) : typeof event === "string" ? [] : [event].flat()[0]));

// A query that is an id finds just that case, and one that is a label the cases that show it.
function casesFor(query) {
  const isIt = ([id]) => [id, `case ${id}`].some((name) => name.toLowerCase() === query);
  const own = data.cases.map((item) => ({ ...item, ids: item.ids.filter(isIt) })).filter((item) => item.ids.length);
  const isLabel = (label) => wholeLabels[label].toLowerCase() === query;
  if (wholeLabels.some((_, label) => isLabel(label)))
    return data.cases.flatMap((item) => (labelsIn(item.events).some(isLabel) ? item : own.filter((it) => it.events === item.events)));
  const textOf = (item) => [item.where, ...item.reasons.map(([, text]) => text)].join("\n").toLowerCase().replaceAll('"', "");
  const words = query.replaceAll('"', "").split(/\s+/);
  if (own.length || /^(case )?\d+$/.test(query)) return own;
  return data.cases.filter((item) => words.every((word) => (item.searched ??= textOf(item)).includes(word)));
}

function listCases() {
  const query = byId("search").value.trim().toLowerCase();
  const chosen = document.querySelector(".reason[aria-pressed=true]");
  const hasReason = (item) => !chosen || item.reasons.some(([, , common]) => common === +chosen.dataset.reason);
  const listed = (query ? casesFor(query) : data.cases).filter(hasReason);
  const [shown, all] = [listed, data.cases].map(totalOf);
  const clear = html("button", { type: "button", class: "more" }, "Any reason");
  clear.onclick = () => choose(chosen);
  byId("status").replaceChildren(
    `${shown < all ? `${whole(shown)} of ` : ""}${whole(all)} listed`,
    ...(chosen ? [`: ${chosen.querySelector(".group").textContent} `, clear] : []));
  pager.show(listed);
}

function choose(button) {
  for (const other of document.querySelectorAll(".reason"))
    other.setAttribute("aria-pressed", other === button && other.ariaPressed === "false");
  listCases();
  byId("list").scrollIntoView();
  (byId("cases").querySelector("h3") ?? byId("search")).focus({ preventScroll: true });
}

const pager = data.cases.length && new Pager(25, (shown) => byId("cases").replaceChildren(...shown.map(caseOf)), "#cases h3");
if (pager) {
  byId("search").oninput = listCases;
  for (const button of document.querySelectorAll(".reason")) button.onclick = () => choose(button);
  listCases();
}
