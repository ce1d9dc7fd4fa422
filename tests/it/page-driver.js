// Uses a page as a person would, and leaves what it saw in an attribute of the body.
{
  const holder = document.querySelector(".rows");
  const map = document.querySelector(".map");
  const names = () => [...holder.querySelectorAll("tbody tr")].map((row) => row.cells[0].textContent);
  const view = () => map.getAttribute("viewBox");
  const point = (type, x, y, more = {}) =>
    map.dispatchEvent(new PointerEvent(type, { clientX: x, clientY: y, pointerId: 1, ...more }));
  const seen = { injected: document.title === "run" || document.images.length > 0, first: names()[0], rows: names().length };

  const measure = holder.querySelector("th.number");
  measure.click();
  measure.click();
  seen.leastFirst = names()[0];

  const filter = holder.querySelector("input");
  filter.value = "E2";
  filter.dispatchEvent(new Event("input"));
  seen.filtered = names();

  holder.querySelector("tbody tr").click();
  const lit = [...map.querySelectorAll(".lit path")];
  seen.isPickedLit = lit.length === 1 && map.querySelector(".labels .picked")?.textContent === "e2";

  const { x, y } = lit[0].getPointAtLength(lit[0].getTotalLength() / 2).matrixTransform(map.getScreenCTM());
  point("pointermove", x, y);
  seen.tip = document.querySelector(".tip").textContent;

  const whole = view();
  map.dispatchEvent(new WheelEvent("wheel", { clientX: x, clientY: y, deltaY: -100 }));
  const zoomed = view();
  point("pointerdown", x, y);
  point("pointermove", x + 30, y, { buttons: 1 });
  Object.assign(seen, { hasZoomed: zoomed !== whole, hasPanned: view() !== zoomed });
  document.body.dataset.seen = JSON.stringify(seen);
}
