// A click on a heading sorts by its column, and another turns the order round. Empty cells stay last.
for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const opposite = { ascending: "descending", descending: "ascending" };
    const order = opposite[heading.getAttribute("aria-sort")] ?? heading.dataset.first;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order);

    const sign = order === "ascending" ? 1 : -1;
    const byNumber = ({ dataset: first }, { dataset: second }) =>
      ("value" in second) - ("value" in first) || sign * (first.value - second.value) || 0;
    const byText = (first, second) =>
      sign * first.firstChild.textContent.localeCompare(second.firstChild.textContent, "en", { numeric: true });
    const compare = heading.classList.contains("number") ? byNumber : byText;
    const body = heading.closest("table").tBodies[0];
    const column = heading.cellIndex;
    body.append(...[...body.rows].sort((first, second) => compare(first.cells[column], second.cells[column])));
  });
}
