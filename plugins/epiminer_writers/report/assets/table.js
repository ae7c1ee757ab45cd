// The table of rows.

const PAGE_SIZE = 50;

class EpisodeTable {
  // `onList` hears of the rows that the search leaves, and `onOpen` of the open ones.
  constructor(onList, onOpen) {
    Object.assign(this, { onList, onOpen, open: new Set(), unfolded: new Set(), sorted: rows });
    this.pager = new Pager(PAGE_SIZE, (shown) => this.render(shown), ".rank button");
    this.body = byId("table").tBodies[0];
    this.numbers = COLUMNS[data.kind]();
    const rank = { title: "#", of: (row) => row.rank, rising: true };
    const episode = { title: "pattern", of: (row) => row.text.replaceAll('"', ""), rising: true };
    this.columns = [rank, episode, ...this.numbers];
    byId("table").tHead.rows[0].append(...this.columns.map((column) => this.heading(column)));
    rank.heading.setAttribute("aria-sort", "ascending");
    byId("search").oninput = () => this.search();
    addEventListener("resize", () => this.drawnAt !== innerWidth && this.draw());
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
    const { fits, note } = query ? searchFor(query) : {};
    this.listed = fits ? this.sorted.filter(fits) : this.sorted;
    const all = counted(rows.length, "pattern");
    byId("status").textContent = [query && `${whole(this.listed.length)} of`, all, note].filter(Boolean).join(" ");
    this.pager.show(this.listed);
  }

  reveal(row) {
    this.open.add(row);
    this.pager.show(this.listed, Math.floor(this.listed.indexOf(row) / PAGE_SIZE));
    this.onOpen(this.open);
    byId(`row-${row.rank}`).scrollIntoView();
    byId(`row-${row.rank}`).querySelector("button").focus({ preventScroll: true });
  }

  render(shown) {
    this.drawings = new Map();
    this.body.replaceChildren();
    for (const row of shown) {
      const line = this.body.appendChild(this.line(row));
      if (row.process) line.after(html("tr", { class: `wide ${hueOf(row.rank)}` }, this.across(fromMarkup(row.process))));
      if (this.open.has(row)) this.expand(row, line);
    }
    this.draw();
  }

  // Only the drawings adapt to the width, so a new width leaves all else as the reader had it.
  draw(holders = [...this.drawings.keys()]) {
    const rooms = holders.map((holder) => holder.clientWidth);
    holders.forEach((holder, place) => rooms[place] && holder.replaceChildren(drawEpisode(this.drawings.get(holder), rooms[place])));
    this.drawnAt = innerWidth;
  }

  figure(row) {
    if (row.process) return html("p", { class: "title" }, row.title);
    const holder = html("div", { class: "drawing" });
    this.drawings.set(holder, row);
    return holder;
  }

  across(content) {
    return html("td", { colspan: this.columns.length }, content);
  }

  line(row) {
    const attributes = { type: "button", "aria-expanded": false, "aria-label": `${row.rank}: ${row.title ?? row.text}` };
    const isOwner = data.kind === "discover";
    const cells = this.numbers.map((column) =>
      html("td", { class: column.kind ?? "number", "data-title": column.title }, column.cell(row)));
    const line = html("tr", { id: `row-${row.rank}`, class: `row ${isOwner ? hueOf(row.rank) : ""}` },
      html("td", { class: "rank" }, html("button", attributes, isOwner ? badge(row.rank) : whole(row.rank))),
      html("td", { class: "figure" },
        this.figure(row),
        html("p", { class: "plain" }, plainSentence(row), " ", tagsOf(row)),
        row.variants.length && this.variants(row)),
      cells);
    line.onclick = (event) => event.target.closest("details") || this.toggle(row, line);
    return line;
  }

  variants(row) {
    const drawn = (variant) => html("li", {}, this.figure(variant),
      html("p", { class: "plain" }, `${variant.plain} It has ${variant.shareText} of the events.`),
      variant.process && fromMarkup(variant.process));
    const list = html("ul");
    const fold = html("details", { class: "variants" },
      html("summary", {}, `${counted(row.variants.length, "variant")}, shorter or reordered`), list);
    fold.ontoggle = () => {
      this.unfolded[fold.open ? "add" : "delete"](row);
      list.replaceChildren(...(fold.open ? row.variants.map(drawn) : []));
      this.draw([...fold.querySelectorAll(".drawing")]);
    };
    fold.open = this.unfolded.has(row);
    return fold;
  }

  toggle(row, line) {
    if (this.open.delete(row)) {
      byId(`opened-${row.rank}`).remove();
      line.querySelector("button").setAttribute("aria-expanded", false);
    } else {
      this.open.add(row);
      this.expand(row, line);
    }
    this.onOpen(this.open);
  }

  expand(row, line) {
    line.querySelector("button").setAttribute("aria-expanded", true);
    line.after(html("tr", { id: `opened-${row.rank}`, class: "opened" }, this.across(detailsOf(row))));
  }
}
