// Puts a cell's text inside a button, so that the keyboard reaches it too.
function asButton(cell, hint) {
  const button = document.createElement("button");
  button.append(...cell.childNodes);
  button.title = hint;
  cell.append(button);
  return button;
}

const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const table = heading.closest("table");
  const isNumber = heading.classList.contains("number");
  const before = heading.getAttribute("aria-sort");
  const rising = before ? before === "descending" : !isNumber;
  const keyOf = (cell) => (isNumber ? parseFloat(cell.dataset.value) : cell.textContent);
  const compare = isNumber ? (a, b) => a - b : collator.compare;
  const rows = [...table.tBodies[0].rows].map((row) => [keyOf(row.cells[heading.cellIndex]), row]);
  // Blanks go last, either way.
  rows.sort(([a], [b]) => Number.isNaN(a) - Number.isNaN(b) || (rising ? 1 : -1) * compare(a, b));
  table.tBodies[0].append(...rows.map(([, row]) => row));
  table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll("th")) {
  asButton(heading, "Sort by this column");
  heading.addEventListener("click", () => sortBy(heading));
}
document.querySelector("table.elements th.number").setAttribute("aria-sort", "descending");

addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll("details:not([open])");
  folded.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), {
    once: true,
  });
});
