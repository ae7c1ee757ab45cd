// Which rows a query asks for: by labels, by their order, or by the id of a case.

const lowered = wholeLabels.map((label) => label.toLowerCase());
const numbersWhere = (test) => new Set(lowered.flatMap((label, number) => (test(label, number) ? [number] : [])));

// A term is the set of labels that satisfy it. A label means just itself, and a number a whole number.
function termsOf(text) {
  const exact = numbersWhere((label, number) => label === text || data.labels[number].toLowerCase() === text);
  if (exact.size) return [exact];
  const pieces = text.match(/"(?:[^"\\]|\\.)*"|[^",|;(){}?+]+/g)?.map((piece) => piece.trim()).filter(Boolean) ?? [];
  if (pieces.length && pieces[0] !== text) return pieces.flatMap(termsOf);
  if (/^".+"$/.test(text)) return termsOf(text.slice(1, -1).replace(/\\(["\\])/g, "$1"));
  if (/\s/.test(text)) return text.split(/\s+/).flatMap(termsOf);
  const isNumber = /^\d+$/.test(text);
  return [numbersWhere((label) => (isNumber ? label.split(/\D+/).includes(text) : label.includes(text)))];
}

function laterThan(vertices, edges) {
  const [later, waiting] = [new Set(), [...vertices]];
  while (waiting.length) {
    const vertex = waiting.pop();
    for (const [source, target] of edges) if (source === vertex && !later.has(target)) later.add(target), waiting.push(target);
  }
  return later;
}

// Each stage is the terms between two arrows. All must be there, and one must follow the stage before.
function hasStages(row, stages) {
  const { labels, edges } = row.graph ?? { labels: row.labels, edges: data.shapes[row.shape].edges };
  if (!stages.every((terms) => terms.every((term) => labels.some((label) => term.has(label))))) return false;
  let reached = null;
  return stages.length === 1 || stages.every((terms) => {
    const own = [...labels.keys()].filter((vertex) => terms.some((term) => term.has(labels[vertex])));
    const later = reached && laterThan(reached, edges);
    const following = later ? own.filter((vertex) => later.has(vertex)) : own;
    reached = terms.length > 1 ? own : following;
    return following.length;
  });
}

// Where the page has no list of all cases, it knows those of its examples.
function caseOf(query) {
  const isIt = (id) => [id, `${data.idKind} ${id}`].some((name) => name.toLowerCase() === query);
  if (data.cases) {
    const ids = (data.cases.ids ??= Array.from({ length: data.cases.count }, (_, place) => String(place + 1)));
    const place = ids.findIndex(isIt);
    return place >= 0 && { id: ids[place], has: (row) => atob(row.cases).charCodeAt(place >> 3) & (128 >> (place & 7)) };
  }
  const [id, events] = data.sequences.find(([name]) => isIt(name)) ?? [];
  if (events) return { id, has: (row) => matchOf(row, events) };
  const has = (row) => row.excerpts?.find((excerpt) => isIt(excerpt.id));
  const first = rows.find(has);
  return first && { id: has(first).id, has, isPartial: true };
}

// The test for a row, and what the status line adds.
function searchFor(typed) {
  const query = typed.toLowerCase();
  const isLabel = lowered.includes(query);
  const parts = isLabel ? [query] : query.match(/(?:"(?:[^"\\]|\\.)*"|(?!->|→).)+|->|→/g) ?? [];
  const stages = parts.map((part) => part.trim()).filter((part) => isLabel || !["", "->", "→"].includes(part)).map(termsOf);
  const found = !isLabel && caseOf(query);
  const fits = (row) => hasStages(row, stages) || row.text.toLowerCase() === query ||
    (query === "incomplete" && row.incomplete) || (found && found.has(row));
  const whose = found && `${found.isPartial ? "with an example from" : "for"} ${nounFor(found.id)}${found.id}`;
  return { fits: (row) => fits(row) || row.variants.some(fits), note: whose };
}
