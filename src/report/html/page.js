// The tables, and how they and the map answer each other.

const PAGE_ROWS = 50;
const data = JSON.parse(document.getElementById("data").textContent);
const maps = data.maps.map((own, number) => new NetworkMap(document.getElementById(`map-${number}`), own));
const colourMenu = document.querySelector(".tools select");
let shownMap = 0;

function made(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// `result` is the number of the one that colours it, if any.
function showMap(number, result) {
  const choice = data.results[result]?.colouring ? `${number},${result}` : `${number}`;
  if (colourMenu.dataset.shown === choice) return;
  colourMenu.value = colourMenu.dataset.shown = choice;
  maps.forEach((map, own) => (map.svg.style.display = own === number ? "" : "none"));
  shownMap = number;
  const colouring = data.results[result]?.colouring ?? { heading: "", looks: [], legend: [] };
  maps[number].colour(colouring.looks);
  const entries = colouring.legend.map(([colour, label]) => {
    const [entry, swatch] = [made("span", label), made("i")];
    swatch.style.background = colour;
    entry.prepend(swatch);
    return entry;
  });
  document.querySelector(".legend").replaceChildren(made("span", colouring.heading), ...entries);
}

class ResultTable {
  constructor(holder, table, result) {
    Object.assign(this, { table, result, body: holder.querySelector("tbody"), count: holder.querySelector(".count") });
    Object.assign(this, { limit: PAGE_ROWS, filter: "", sortedBy: null, pickedRow: null });
    this.order = table.cells.map((_, row) => row);
    const scroll = made("div", "", "scroll");
    scroll.append(holder.querySelector("table"));
    holder.prepend(scroll);
    if (table.cells.length > 1) holder.prepend(this.filterBox());
    this.headings = [...holder.querySelectorAll("th")];
    this.headings.forEach((heading, column) => onChoice(heading, () => this.sort(column)));
    this.render();
  }

  filterBox() {
    const box = Object.assign(made("input"), { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
    box.addEventListener("input", () => {
      [this.filter, this.limit] = [box.value.trim().toLowerCase(), PAGE_ROWS];
      this.render();
    });
    return box;
  }

  // Numbers start with the largest. Empty cells stay last.
  sort(column) {
    const isDescending = this.sortedBy === column ? this.headings[column].ariaSort !== "descending" : this.table.areNumbers[column];
    this.headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    this.headings[column].setAttribute("aria-sort", isDescending ? "descending" : "ascending");
    const ranks = this.table.ranks[column];
    const key = (row) => (ranks[row] === null ? ranks.length : isDescending ? -ranks[row] : ranks[row]);
    this.order.sort((a, b) => key(a) - key(b) || a - b);
    this.sortedBy = column;
    this.render();
  }

  render() {
    const { cells } = this.table;
    const fitting = this.filter ? this.order.filter((row) => cells[row].some((cell) => cell.toLowerCase().includes(this.filter))) : this.order;
    this.body.replaceChildren(...fitting.slice(0, this.limit).map((row) => this.line(row)));
    const shown = Math.min(fitting.length, this.limit);
    const ofAll = fitting.length < cells.length ? ` that fit, among ${cells.length.toLocaleString("en")}` : "";
    this.count.textContent = shown < cells.length ? `${shown.toLocaleString("en")} of ${fitting.length.toLocaleString("en")} rows${ofAll}` : "";
    if (shown < fitting.length) {
      const more = made("button", "Show more");
      more.addEventListener("click", () => {
        this.limit = Math.min(4 * this.limit, this.limit + 2000);
        this.render();
      });
      this.count.append(more);
    }
  }

  line(row) {
    const line = made("tr", "", row === this.pickedRow ? "picked" : "");
    line.append(...this.table.cells[row].map((cell, column) => made("td", cell, this.table.areNumbers[column] ? "number" : "")));
    if (this.table.picks[row].length > 0) onChoice(line, () => this.pick(row, line));
    return line;
  }

  pick(row, line) {
    const wasPicked = row === this.pickedRow;
    tables.forEach((table) => (table.pickedRow = null));
    document.querySelector("tr.picked")?.classList.remove("picked");
    line.classList.toggle("picked", !wasPicked);
    this.pickedRow = wasPicked ? null : row;
    showMap(data.results[this.result].map, this.result);
    maps[shownMap].lightUp(wasPicked ? [] : this.table.picks[row]);
  }

  // The numbers in the row that is about just this element.
  valuesOf(element) {
    const { picks, cells, headings, areNumbers } = this.table;
    const row = picks.findIndex((own) => own.length === 1 && own[0] === element);
    return row < 0 ? [] : headings.flatMap((heading, column) => (areNumbers[column] ? [`${heading} = ${cells[row][column]}`] : []));
  }
}

// By the pointer, or by the keyboard.
function onChoice(element, action) {
  element.tabIndex = 0;
  element.addEventListener("click", action);
  element.addEventListener("keydown", (event) => event.key === "Enter" && action());
}

const tables = data.results.flatMap((result, number) => {
  const holders = document.querySelectorAll(`#result-${number} .rows`);
  return result.tables.map((table, at) => new ResultTable(holders[at], table, number));
});

function showTip(event) {
  const [map, tip] = [maps[shownMap], document.querySelector(".tip")];
  const element = event.buttons === 0 ? map.elementAt(event) : null;
  tip.hidden = element === null;
  if (tip.hidden) return;
  tip.replaceChildren(made("b", `${map.kindOf(element)} ${map.data.names[element]}`), map.data.facts[element]);
  const onThisMap = tables.filter((table) => data.results[table.result].map === shownMap);
  const found = onThisMap.map((table) => [table, table.valuesOf(element)]).filter(([, values]) => values.length > 0);
  for (const [table, values] of found.slice(0, 4)) tip.append(made("b", data.results[table.result].title), values.join(", "));
  const frame = tip.parentNode.getBoundingClientRect();
  tip.style.left = tip.style.top = "0";
  const beside = (at, size, room) => `${Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14)}px`;
  const [left, top] = [beside(event.clientX - frame.left, tip.offsetWidth, frame.width), beside(event.clientY - frame.top, tip.offsetHeight, frame.height)];
  Object.assign(tip.style, { left, top });
}

function setUpMaps() {
  maps.forEach((map, number) => {
    colourMenu.add(new Option(number === 0 ? `the network ${map.data.name}` : `the network ${map.data.name}, as an earlier result had it`, `${number}`));
    map.svg.addEventListener("pointermove", showTip);
    map.svg.addEventListener("pointerleave", () => (document.querySelector(".tip").hidden = true));
  });
  data.results.forEach((result, number) => result.colouring && colourMenu.add(new Option(result.title, `${result.map},${number}`)));
  colourMenu.addEventListener("change", () => showMap(...colourMenu.value.split(",").map(Number)));
  for (const button of document.querySelectorAll("[data-zoom]")) {
    const factor = Number(button.dataset.zoom);
    button.addEventListener("click", () => (factor ? maps[shownMap].zoom(factor) : maps[shownMap].show(maps[shownMap].whole)));
  }
  const finder = document.querySelector(".tools input");
  finder.addEventListener("input", () => {
    const [wanted, names] = [finder.value.trim().toLowerCase(), maps[shownMap].data.names];
    const fitting = (fits) => names.flatMap((name, element) => (wanted && fits(name.toLowerCase()) ? [element] : []));
    const exact = fitting((name) => name === wanted);
    maps[shownMap].lightUp(exact.length > 0 ? exact : fitting((name) => name.includes(wanted)).slice(0, 100));
  });
  window.addEventListener("resize", () => maps[shownMap].placeLabels());
  const first = data.results.findIndex((result) => result.colouring);
  showMap(data.results[first]?.map ?? 0, first);
}

if (maps.length > 0) setUpMaps();
