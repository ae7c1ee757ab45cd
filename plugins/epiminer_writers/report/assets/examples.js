// The sequences in which a row's episode occurs, with the matched events marked.

const EXAMPLES = { first: 5, more: 20 };
// How much of a long stretch without a match stays on either side of the fold.
const KEPT = { events: 4, words: 12 };

// The earliest positions that fit, in rising order, or null. Taking each vertex at its first
// chance never hurts, because the episode is strict.
function matchOf(row, events) {
  const { edges } = data.shapes[row.shape];
  const positions = row.labels.map(() => -1);
  events.forEach((label, position) => {
    const vertex = row.labels.findIndex((own, place) => own === label && positions[place] < 0);
    if (vertex >= 0 && edges.every(([source, target]) => target !== vertex || positions[source] >= 0))
      positions[vertex] = position;
  });
  return positions.includes(-1) ? null : positions.sort((one, other) => one - other);
}

function examplesOf(row) {
  if (!row.excerpts) return foundExamples(row);
  const all = data.kind === "discover" ? counted(row.occurrences, "occurrence") : counted(row.support, data.idKind);
  return [
    html("h3", {}, `Examples: ${row.excerpts.length} of ${all}`),
    html("ul", { class: "examples" }, row.excerpts.map(excerptOf)),
  ];
}

function foundExamples(row) {
  const found = data.sequences.filter(([, events]) => events.includes(row.labels[0]) && matchOf(row, events));
  const [heading, list] = [html("h3"), html("ul", { class: "examples", tabindex: -1 })];
  const more = html("button", { type: "button", class: "more" }, "More examples");
  const show = (count) => {
    const shown = list.children.length;
    list.append(...found.slice(shown, shown + count).map((sequence) => exampleOf(row, sequence)));
    heading.textContent = `Examples: ${whole(list.children.length)} of ${counted(row.support, data.idKind)}`;
    if (list.children.length < found.length) return;
    if (more.isConnected) list.focus({ preventScroll: true });
    more.hidden = true;
  };
  show(EXAMPLES.first);
  more.onclick = () => show(EXAMPLES.more);
  const hint = html("p", { class: "hint" }, html("code", {}, "epiminer explain --to json"), " lists them all.");
  return [heading, list, more, found.length < row.support && hint];
}

function exampleOf(row, [id, events, times, sentence, spans]) {
  const positions = matchOf(row, events);
  const body = spans
    ? markedProse(sentence, positions.flatMap((position) => spans.slice(2 * position, 2 * position + 2)))
    : markedEvents(events, times, positions);
  return html("li", {}, sequenceName(id), body);
}

function markedEvents(labels, times, positions) {
  const chips = (part) => part.map((label) => chipOf(label));
  const pieces = [-1, ...positions].flatMap((after, place) => [
    after >= 0 && markedEvent(labels[after], times[after]),
    ...folded(labels.slice(after + 1, positions[place]), "", KEPT.events, chips),
  ]);
  return html("div", { class: "events" }, pieces);
}

// `cuts` are the start and end of each matched word, counted in code points.
function markedProse(sentence, cuts) {
  const letters = Array.from(sentence);
  const pieces = [0, ...cuts].flatMap((start, place) => {
    const part = letters.slice(start, cuts[place]);
    if (place % 2) return html("mark", {}, part.join(""));
    const words = part.join("").split(/(?<=\s)(?=\S)/);
    return folded(words, " words", KEPT.words, (kept) => [kept.join("")]);
  });
  return html("div", { class: "prose", dir: "auto" }, pieces);
}

// A long stretch keeps its ends, and a button that brings back the middle.
function folded(items, noun, kept, render) {
  if (items.length <= 3 * kept) return render(items);
  const middle = items.slice(kept, -kept);
  const button = fold(`${whole(middle.length)} more${noun}`, () => render(middle));
  return [...render(items.slice(0, kept)), button, ...render(items.slice(-kept))];
}
