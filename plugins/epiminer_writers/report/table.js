// The table. Only one page of it is ever in the document, however many rows there are.

const PAGE_SIZE = 50;

// Words may come in any order. A query with an arrow is a piece of the notation, in its order.
function matcher(query) {
  const plain = (text) => text.toLowerCase().replaceAll('"', "").replace(/\s*->\s*/g, " -> ");
  const terms = query.includes("->") ? [plain(query).trim()] : plain(query).split(/\s+/);
  return (row) => {
    const texts = [row, ...row.variants].map((each) => each.text);
    row.searched ??= plain(
      [...texts, ...row.labels.map((label) => data.labels[label]), row.incomplete ? "incomplete" : ""].join("\n"));
    return terms.every((term) => row.searched.includes(term));
  };
}

class EpisodeTable {
  // `onList` hears of the rows that the search leaves, and `onOpen` of the open ones.
  constructor(onList, onOpen) {
    Object.assign(this, { onList, onOpen, page: 0, open: new Set(), unfolded: new Set(), sorted: rows, listed: rows });
    this.body = byId("table").tBodies[0];
    this.numbers = COLUMNS[data.kind]();
    const rank = { title: "#", of: (row) => row.rank, rising: true };
    const episode = { title: "pattern", of: (row) => row.text.replaceAll('"', ""), rising: true };
    this.columns = [rank, episode, ...this.numbers];
    byId("table").tHead.rows[0].append(...this.columns.map((column) => this.heading(column)));
    rank.heading.setAttribute("aria-sort", "ascending");
    byId("search").oninput = () => this.search();
    byId("previous").onclick = () => this.turn(-1);
    byId("next").onclick = () => this.turn(1);
    addEventListener("resize", () => this.drawnAt !== innerWidth && this.render());
  }

  heading(column) {
    const button = html("button", { type: "button", title: column.about ?? "" }, column.title);
    button.onclick = () => this.sort(column);
    column.heading = html("th", { scope: "col" }, button);
    return column.heading;
  }

  sort(column) {
    const before = column.heading.getAttribute("aria-sort");
    const rising = before ? before === "descending" : Boolean(column.rising);
    for (const other of this.columns) other.heading.removeAttribute("aria-sort");
    column.heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
    const keys = rows.map((row) => column.of(row) ?? -Infinity);
    const compare = (one, other) => (one > other) - (one < other);
    const sign = rising ? 1 : -1;
    this.sorted = [...rows].sort((one, other) => sign * compare(keys[one.rank - 1], keys[other.rank - 1]));
    this.list();
  }

  search() {
    this.list();
    this.onList(this.listed);
  }

  list() {
    const query = byId("search").value.trim();
    this.listed = query ? this.sorted.filter(matcher(query)) : this.sorted;
    this.page = 0;
    this.render();
  }

  turn(step) {
    this.page += step;
    this.render();
    byId("episodes").scrollIntoView();
    this.body.querySelector("button").focus({ preventScroll: true });
  }

  reveal(row) {
    this.page = Math.floor(this.listed.indexOf(row) / PAGE_SIZE);
    this.open.add(row);
    this.render();
    this.onOpen(this.open);
    byId(`row-${row.rank}`).scrollIntoView();
    byId(`row-${row.rank}`).querySelector("button").focus({ preventScroll: true });
  }

  render() {
    const shown = this.listed.slice(this.page * PAGE_SIZE, (this.page + 1) * PAGE_SIZE);
    const lines = shown.map((row) => this.line(row));
    this.body.replaceChildren(...lines);
    // The drawings come last, as they adapt to the room that the numbers leave.
    const rooms = lines.map((line) => line.querySelector(".drawing").clientWidth);
    shown.forEach((row, place) => {
      lines[place].querySelector(".drawing").append(drawEpisode(row, rooms[place]));
      if (row.variants.length) lines[place].querySelector(".figure").append(this.variants(row, rooms[place]));
      if (this.open.has(row)) this.expand(row, lines[place]);
    });
    this.drawnAt = innerWidth;
    this.describe();
  }

  describe() {
    const pages = Math.ceil(this.listed.length / PAGE_SIZE);
    const all = counted(rows.length, "pattern");
    byId("status").textContent = this.listed.length < rows.length ? `${whole(this.listed.length)} of ${all}` : all;
    byId("pages").hidden = pages <= 1;
    byId("page").textContent = `Page ${whole(this.page + 1)} of ${whole(pages)}`;
    byId("previous").disabled = this.page === 0;
    byId("next").disabled = this.page >= pages - 1;
  }

  line(row) {
    const attributes = { type: "button", "aria-expanded": false, "aria-label": `${row.rank}: ${row.text}` };
    const isOwner = data.kind === "discover";
    const cells = this.numbers.map((column) =>
      html("td", { class: column.kind ?? "number", "data-title": column.title }, column.cell(row)));
    const line = html("tr", { id: `row-${row.rank}`, class: `row ${isOwner ? hueOf(row.rank) : ""}` },
      html("td", { class: "rank" }, html("button", attributes, isOwner ? badge(row.rank) : whole(row.rank))),
      html("td", { class: "figure" },
        html("div", { class: "drawing" }),
        html("p", { class: "plain" }, plainSentence(row), " ", tagsOf(row))),
      cells);
    line.onclick = (event) => event.target.closest("details") || this.toggle(row, line);
    return line;
  }

  variants(row, room) {
    const list = html("ul");
    const fold = html("details", { class: "variants" },
      html("summary", {}, `${counted(row.variants.length, "variant")}, shorter or reordered`), list);
    const drawn = (variant) => html("li", {},
      html("div", { class: "drawing" }, drawEpisode(variant, room - 16)), html("p", { class: "plain" }, variant.plain));
    fold.ontoggle = () => {
      this.unfolded[fold.open ? "add" : "delete"](row);
      list.replaceChildren(...(fold.open ? row.variants.map(drawn) : []));
    };
    fold.open = this.unfolded.has(row);
    return fold;
  }

  toggle(row, line) {
    if (this.open.delete(row)) {
      line.nextElementSibling.remove();
      line.querySelector("button").setAttribute("aria-expanded", false);
    } else {
      this.open.add(row);
      this.expand(row, line);
    }
    this.onOpen(this.open);
  }

  expand(row, line) {
    line.querySelector("button").setAttribute("aria-expanded", true);
    line.after(html("tr", { class: "opened" }, html("td", { colspan: this.columns.length }, detailsOf(row))));
  }
}
