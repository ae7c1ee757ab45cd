// Events as a line of chips. The fields are those of occurrences.py.

// Some ids, such as "Case 12", say what they are.
const nounFor = (id, noun = data.idKind) => (id.toLowerCase().split(/[^a-z]/)[0] === noun ? "" : `${noun} `);
const named = (id, noun) => [nounFor(id, noun), html("bdi", {}, id)];
const sequenceName = (id, group) => html("span", { class: "id" }, named(id), group && [", ", html("bdi", {}, group)]);
const titled = (label) => (wholeLabels[label] === data.labels[label] ? {} : { title: wholeLabels[label] });
const markedEvent = (label, time) => html("mark", titled(label), data.labels[label], time && html("time", {}, time));

// A button that gives way to what it holds. The focus stays where it was.
function fold(text, content) {
  const button = html("button", { type: "button", class: "fold" }, text);
  button.onclick = () => {
    const [parent, opened] = [button.parentElement, document.createDocumentFragment()];
    for (const node of content()) opened.append(node);
    button.replaceWith(opened);
    parent.tabIndex = -1;
    parent.focus({ preventScroll: true });
  };
  return button;
}

function chipOf(event) {
  if (typeof event === "number") return html("span", titled(event), data.labels[event]);
  if (typeof event === "string") return html("i", {}, event);
  if (event.more) return fold(`${whole(event.more)} more`, () => event.events.map(chipOf));
  const [label, time, kind] = event;
  if (!kind) return markedEvent(label, time);
  return html("span", { class: kind, ...titled(label) },
    data.faults[kind] && html("small", {}, data.faults[kind]), data.labels[label], time && html("time", {}, time));
}

function excerptOf({ id, group, place, events, prose }) {
  const body = prose
    ? html("div", { class: "prose", dir: "auto" }, prose.map(([text, marked]) => (marked ? html("mark", {}, text) : text)))
    : html("div", { class: "events" }, events.map(chipOf));
  return html("li", {}, place ? html("span", { class: "id" }, place) : sequenceName(id, group), body);
}
