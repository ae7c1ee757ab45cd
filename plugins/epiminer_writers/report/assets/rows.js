// The rows. The order of the fields is that of Content._record. A variant goes under its row.

const rows = [];
for (const record of data.rows) {
  const [text, labels, shape, support, scores, expected, models, sentence, logP, significant, extras] = record;
  const row = { text, labels, shape, support, scores, expected, models, sentence, logP, significant, ...extras };
  if (row.isVariant) rows.at(-1).variants.push(row);
  else rows.push(Object.assign(row, { rank: rows.length + 1, variants: [] }));
}

// Ten hues, first light and then dark. Any later row has no colour rather than another row's.
const HUES = 10;
const hueOf = (rank) => (rank > 2 * HUES ? "hueless" : `hue-${(rank - 1) % HUES}${rank > HUES ? " dark" : ""}`);
const sharesOf = (some) => some.reduce((sum, row) => sum + row.share, 0);
