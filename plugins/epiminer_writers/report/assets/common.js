// The data, and small helpers. Users' text enters the page as text nodes, or escaped by markup.py.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const wholeLabels = data.labels.map((label) => [label].flat().at(-1));
data.labels = data.labels.map((label) => [label].flat()[0]);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const fromMarkup = (markup) => Object.assign(html("template"), { innerHTML: markup }).content;

// A browser would break a line in the middle of an arrow.
const withWholeArrows = (text) =>
  text.split(/(->)/).map((part, place) => (place % 2 ? html("span", { class: "arrow" }, part) : part));

const whole = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const greatest = (items, valueOf) => items.reduce((most, item) => Math.max(most, valueOf(item)), 0);

function rounded(number) {
  if (number === null || number === undefined) return "";
  const size = Math.abs(number);
  if (size >= 1000) return whole(Math.round(number));
  if (size >= 1) return number.toFixed(1);
  if (size === 0) return "0";
  return size >= 0.001 ? number.toPrecision(2) : number.toExponential(1);
}

// Only one page of a list is ever in the document, however long the list is.
class Pager {
  // `first` selects what takes the focus on a new page.
  constructor(size, render, first) {
    Object.assign(this, { size, render, first });
    byId("previous").onclick = () => this.turn(-1);
    byId("next").onclick = () => this.turn(1);
    byId("list").hidden = false;
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target === byId("search")) return;
      event.preventDefault();
      byId("search").focus();
    });
  }

  show(items, page = 0) {
    Object.assign(this, { items, page });
    this.render(items.slice(page * this.size, (page + 1) * this.size));
    const pages = Math.ceil(items.length / this.size);
    byId("pages").hidden = pages <= 1;
    byId("page").textContent = `Page ${whole(page + 1)} of ${whole(pages)}`;
    byId("previous").disabled = page === 0;
    byId("next").disabled = page >= pages - 1;
  }

  turn(step) {
    this.show(this.items, this.page + step);
    byId("list").scrollIntoView();
    document.querySelector(this.first).focus({ preventScroll: true });
  }
}
