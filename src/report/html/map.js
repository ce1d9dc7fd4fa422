"use strict";
// One network's map: pan, zoom, labels, colours and what lies under the pointer.
// Its elements are numbered: links, then nodes, then risks. Users' text only ever goes into textContent.

const LABEL_PIXELS = 12;
const MOST_LABELS = 200;
const MOST_NAMED_PICKS = 12;
const HOVER_PIXELS = 9;

function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

class NetworkMap {
  constructor(svg, data) {
    this.svg = svg;
    this.data = data;
    this.shapes = [...svg.querySelectorAll(".links path, .nodes path")];
    this.linkCount = data.ends.length;
    const box = svg.viewBox.baseVal;
    this.whole = [0, 0, box.width, box.height];
    this.view = [...this.whole];
    this.weights = new Map();
    this.picked = [];
    this.crowding = data.points.length > 1000 ? 0.42 : data.points.length > 150 ? 0.7 : 1;
    svg.style.setProperty("--link", `${Math.max(0.8, 1.5 * this.crowding)}px`);
    svg.style.setProperty("--node", `${8 * this.crowding}px`);
    this.ruler = document.createElement("canvas").getContext("2d");
    this.ruler.font = `bold ${LABEL_PIXELS}px ${getComputedStyle(svg).fontFamily}`;
    this.listen();
  }

  kindOf(element) {
    return element < this.linkCount ? "link" : element < this.shapes.length ? "node" : "risk";
  }

  middleOf(element) {
    return element < this.linkCount ? this.data.crests[element] : this.data.points[element - this.linkCount];
  }

  // The map's own units in one pixel.
  get unit() {
    const { width, height } = this.svg.getBoundingClientRect();
    return Math.max(this.view[2] / (width || 1), this.view[3] / (height || 1));
  }

  pointOf(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return [point.x, point.y];
  }

  listen() {
    let grip = null;
    this.svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-120, Math.min(120, event.deltaY)) / 300), this.pointOf(event));
    }, { passive: false });
    this.svg.addEventListener("pointerdown", (event) => {
      grip = { x: event.clientX, y: event.clientY, view: this.view, unit: this.unit };
      this.svg.setPointerCapture(event.pointerId);
    });
    this.svg.addEventListener("pointermove", (event) => {
      if (!grip) return;
      const [x, y, width, height] = grip.view;
      this.show([x - (event.clientX - grip.x) * grip.unit, y - (event.clientY - grip.y) * grip.unit, width, height]);
    });
    for (const end of ["pointerup", "pointercancel"]) this.svg.addEventListener(end, () => (grip = null));
  }

  zoom(factor, around) {
    const [x, y, width, height] = this.view;
    const [aroundX, aroundY] = around ?? [x + width / 2, y + height / 2];
    const shrink = Math.max(this.whole[2] / 500, Math.min(2 * this.whole[2], width / factor)) / width;
    this.show([aroundX - (aroundX - x) * shrink, aroundY - (aroundY - y) * shrink, width * shrink, height * shrink]);
  }

  // Labels are placed anew only once the map has come to rest.
  show(view) {
    this.view = view;
    this.svg.setAttribute("viewBox", view.join(" "));
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.placeLabels(), 80);
  }

  colour(looks) {
    for (const element of this.weights.keys()) this.shapes[element].removeAttribute("style");
    this.weights.clear();
    // Heavier ones are drawn last, and so on top.
    for (const [element, colour, weight] of [...looks].sort((a, b) => a[2] - b[2])) {
      const shape = this.shapes[element];
      if (!shape) continue;
      const width = element < this.linkCount ? 1.6 + 4.5 * weight : 9 + 7 * weight;
      shape.style.stroke = colour;
      shape.style.strokeWidth = `${width * this.crowding}px`;
      shape.parentNode.append(shape);
      this.weights.set(element, weight);
    }
    this.placeLabels();
  }

  // A risk stands for its members.
  drawnParts(elements) {
    const parts = new Set(elements);
    for (const element of parts) this.data.members[element - this.shapes.length]?.forEach((member) => parts.add(member));
    return [...parts].filter((element) => element < this.shapes.length);
  }

  lightUp(elements) {
    this.picked = this.drawnParts(elements);
    const glow = (element) => {
      const copy = document.createElementNS(this.svg.namespaceURI, "path");
      copy.setAttribute("d", this.shapes[element].getAttribute("d"));
      copy.style.strokeWidth = element < this.linkCount ? "13px" : "24px";
      return copy;
    };
    this.svg.querySelector(".lit").replaceChildren(...this.picked.map(glow));
    this.bringIntoView(this.picked);
    this.placeLabels();
  }

  // On a crowded map it zooms in too, since one link there may be a few pixels long.
  bringIntoView(elements) {
    const endsOf = (element) => this.data.ends[element]?.map((end) => this.data.points[end]) ?? [this.middleOf(element)];
    const points = elements.flatMap(endsOf);
    if (points.length === 0) return;
    const extent = (axis) => points.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]);
    const [[left, right], [top, bottom]] = [extent(0), extent(1)];
    const [x, y, width, height] = this.view;
    const isInside = left >= x && right <= x + width && top >= y && bottom <= y + height;
    const needed = 1.4 * Math.max((right - left) / this.whole[2], (bottom - top) / this.whole[3]);
    const share = Math.min(1, Math.max(needed, this.crowding < 0.5 ? 0.2 : width / this.whole[2]));
    if (isInside && this.whole[2] * share >= width) return;
    const [newWidth, newHeight] = [this.whole[2] * share, this.whole[3] * share];
    this.show(share === 1 ? this.whole : [(left + right - newWidth) / 2, (top + bottom - newHeight) / 2, newWidth, newHeight]);
  }

  // What is picked comes first, then what the colouring stresses. A label that would cover another is left out.
  placeLabels() {
    const [unit, frame, toScreen] = [this.unit, this.svg.getBoundingClientRect(), this.svg.getScreenCTM()];
    if (!toScreen || frame.width === 0) return;
    const marker = this.svg.querySelector("marker");
    for (const side of ["markerWidth", "markerHeight"]) marker.setAttribute(side, 10 * unit);
    const onScreen = (element) => {
      const [x, y] = this.middleOf(element);
      return [x * toScreen.a + toScreen.e, y * toScreen.d + toScreen.f];
    };
    const isInFrame = ([x, y]) => x >= frame.left && x <= frame.right && y >= frame.top && y <= frame.bottom;
    const byWeight = (a, b) => (this.weights.get(b) ?? -1) - (this.weights.get(a) ?? -1);
    const nodes = this.data.points.map((_, node) => this.linkCount + node).filter((node) => isInFrame(onScreen(node))).sort(byWeight);
    const isCrowded = nodes.length > MOST_LABELS;
    const stressed = [...this.weights.keys()].filter((element) => isCrowded || element < this.linkCount).sort(byWeight).slice(0, isCrowded ? 8 : 3);
    const picks = this.picked.slice(0, MOST_NAMED_PICKS);

    // Labels keep clear of the nodes too, where those are few enough to tell apart.
    const taken = isCrowded ? [] : nodes.map(onScreen).map(([x, y]) => [x - 3, y - LABEL_PIXELS / 2, 6]);
    const labels = [];
    const isFree = ([x, y, width]) => isInFrame([x, y]) && isInFrame([x + width, y + LABEL_PIXELS]) &&
      taken.every(([left, top, own]) => x > left + own || left > x + width || Math.abs(y - top) > LABEL_PIXELS + 2);
    for (const element of new Set([...picks, ...stressed, ...(isCrowded ? [] : nodes)])) {
      const name = this.data.names[element];
      const [[x, y], width] = [onScreen(element), this.ruler.measureText(name).width + 2];
      const place = [[x + 8, y - 7], [x - 8 - width, y - 7], [x - width / 2, y - 21], [x - width / 2, y + 9]].map((corner) => [...corner, width]).find(isFree);
      if (!place) continue;
      taken.push(place);
      const label = document.createElementNS(this.svg.namespaceURI, "text");
      label.textContent = name;
      label.setAttribute("x", (place[0] - toScreen.e) / toScreen.a);
      label.setAttribute("y", (place[1] + LABEL_PIXELS - 1 - toScreen.f) / toScreen.d);
      label.classList.toggle("picked", picks.includes(element));
      if (element < this.linkCount) label.style.fontStyle = "italic";
      labels.push(label);
    }
    const group = this.svg.querySelector(".labels");
    group.style.fontSize = `${LABEL_PIXELS * unit}px`;
    group.style.strokeWidth = `${3 * unit}px`;
    group.replaceChildren(...labels);
  }

  // The nearest node within reach of the pointer, or else the nearest link.
  elementAt(event) {
    const [point, reach] = [this.pointOf(event), HOVER_PIXELS * this.unit];
    const nearest = (items, distanceTo, within) => {
      let best = null;
      items.forEach((item, at) => {
        const distance = distanceTo(item, at);
        if (distance < within) [best, within] = [at, distance];
      });
      return best;
    };
    const { points, ends, crests } = this.data;
    const node = nearest(points, ([x, y]) => Math.hypot(x - point[0], y - point[1]), reach * Math.max(0.6, this.crowding));
    const toLink = (pair, link) => Math.min(...pair.map((end) => distanceToSegment(point, points[end], crests[link])));
    return node === null ? nearest(ends, toLink, reach) : this.linkCount + node;
  }
}
