const svg = document.querySelector("#canvas svg");
const whole = { x: 0, y: 0, width: svg.viewBox.baseVal.width, height: svg.viewBox.baseVal.height };
// Pixels to a point of the diagram: enough to read a card, and the most allowed.
const READABLE = 1.15;
const CLOSEST = 4;
const STEP = 1.5;
const DRAG_PIXELS = 4;
let view = whole;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const scale = () => svg.getScreenCTM().a;
const pointAt = (x, y) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM().inverse());

function show({ x, y, width, height }) {
  // Some of the picture always stays in sight.
  x = clamp(x, -0.9 * width, whole.width - 0.1 * width);
  y = clamp(y, -0.9 * height, whole.height - 0.1 * height);
  view = { x, y, width, height };
  svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  svg.classList.toggle("zoomed", width < whole.width);
}

// The middle of as much of the diagram as the window shows.
function middleOnScreen() {
  const box = svg.getBoundingClientRect();
  const y = (Math.max(box.top, 0) + Math.min(box.bottom, innerHeight)) / 2;
  return pointAt((box.left + box.right) / 2, y);
}

function zoom(factor, about = middleOnScreen()) {
  factor = Math.min(factor, CLOSEST / scale());
  if (view.width / factor >= whole.width) return show(whole);
  show({
    x: about.x - (about.x - view.x) / factor,
    y: about.y - (about.y - view.y) / factor,
    width: view.width / factor,
    height: view.height / factor,
  });
}

function made(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

const rowOf = (element) => document.getElementById(`row-${element}`);
const cardOf = (element) => svg.querySelector(`[data-element="${element}"]`);

function choose(element) {
  const row = rowOf(element);
  document.querySelectorAll(".chosen").forEach((old) => old.classList.remove("chosen"));
  [row, cardOf(element)].forEach((part) => part?.classList.add("chosen"));
  const panel = document.getElementById("chosen");
  if (!row) return panel.replaceChildren(made("p", "This element is beyond the end of the table."));
  const headings = row.closest("table").tHead.rows[0].cells;
  const figures = made("dl", "");
  for (const cell of [...row.cells].slice(1).filter((cell) => cell.textContent)) {
    figures.append(made("dt", headings[cell.cellIndex].textContent), made("dd", cell.textContent));
  }
  const link = Object.assign(made("a", "Show its row in the table"), { href: `#${row.id}` });
  panel.replaceChildren(made("h3", row.cells[0].textContent), figures, link);
}

function goTo(element) {
  choose(element);
  const card = cardOf(element);
  if (!card) return document.getElementById("diagram").scrollIntoView();
  if (scale() < READABLE / STEP || view.width < whole.width) {
    zoom(Math.max(READABLE / scale(), 1));
    const { e: x, f: y } = card.transform.baseVal[0].matrix;
    show({ ...view, x: x - view.width / 2, y: y - view.height / 2 });
  } else {
    show(whole);
  }
  const box = card.getBoundingClientRect();
  if (box.top < 60 || box.bottom > innerHeight) scrollBy(0, box.top - innerHeight / 2);
}

const rows = [...document.querySelectorAll("tr[data-element]")];
for (const row of rows) {
  const button = asButton(row.cells[0], "Show in the diagram");
  button.addEventListener("click", () => goTo(row.dataset.element));
}

document.getElementById("find").addEventListener("input", (event) => {
  const wanted = event.target.value.trim().toLowerCase();
  const nameOf = (row) => row.cells[0].textContent.toLowerCase();
  const found =
    rows.find((row) => nameOf(row) === wanted) ?? rows.find((row) => nameOf(row).includes(wanted));
  if (wanted && found) goTo(found.dataset.element);
  else if (wanted) document.getElementById("chosen").replaceChildren(made("p", "No such element."));
});

let grip = null;
svg.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  grip = { x: event.clientX, y: event.clientY, view, card: event.target.closest("[data-element]") };
  svg.setPointerCapture(event.pointerId);
});
svg.addEventListener("pointermove", (event) => {
  if (!grip) return;
  const [dx, dy] = [event.clientX - grip.x, event.clientY - grip.y];
  grip.isDrag ||= Math.hypot(dx, dy) > DRAG_PIXELS;
  if (grip.isDrag) show({ ...view, x: grip.view.x - dx / scale(), y: grip.view.y - dy / scale() });
});
svg.addEventListener("pointerup", () => {
  if (grip?.card && !grip.isDrag) choose(grip.card.dataset.element);
  grip = null;
});
svg.addEventListener("pointercancel", () => (grip = null));
svg.addEventListener("dblclick", (event) => zoom(2, pointAt(event.clientX, event.clientY)));
// Without Ctrl the wheel scrolls the page, as anywhere else. A touchpad's pinch comes with Ctrl.
svg.addEventListener(
  "wheel",
  (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 100), pointAt(event.clientX, event.clientY));
  },
  { passive: false },
);

document.getElementById("zoom-in").addEventListener("click", () => zoom(STEP));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / STEP));
document.getElementById("zoom-fit").addEventListener("click", () => show(whole));
addEventListener("beforeprint", () => show(whole));
