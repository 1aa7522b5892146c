// Sorting and search for tables marked data-tools. The page is whole without this script.
(() => {
  "use strict";
  const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  function addSorting(table) {
    const headers = [...table.tHead.rows[0].cells];
    const rows = [...table.tBodies[0].rows];
    headers.forEach((header, column) => {
      const numeric = header.classList.contains("num");
      const button = document.createElement("button");
      button.type = "button";
      button.append(...header.childNodes);
      header.append(button);
      button.addEventListener("click", () => {
        const now = header.getAttribute("aria-sort");
        const sign = (now ? now === "ascending" : numeric) ? -1 : 1;
        headers.forEach((other) => other.removeAttribute("aria-sort"));
        header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        const figure = (row) => Number(row.cells[column].dataset.value ?? -Number.MAX_VALUE);
        const text = (row) => row.cells[column].textContent.trim();
        const compare = numeric ? (a, b) => figure(a) - figure(b) : (a, b) => collator.compare(text(a), text(b));
        table.tBodies[0].append(...[...rows].sort((a, b) => sign * compare(a, b)));
      });
    });
  }

  function addSearch(holder, table) {
    const rows = [...table.tBodies[0].rows];
    const texts = rows.map((row) => folded([...row.cells].map((cell) => cell.textContent).join(" ")));
    const bar = Object.assign(document.createElement("div"), { className: "search" });
    const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Search this table" });
    const tally = document.createElement("span");
    input.setAttribute("aria-label", `Search: ${table.caption.textContent}`);
    tally.setAttribute("role", "status");
    const filter = (query) => {
      const words = folded(query).split(/\s+/).filter(Boolean);
      rows.forEach((row, index) => (row.hidden = !words.every((word) => texts[index].includes(word))));
      tally.textContent = words.length ? `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows` : "";
    };
    input.addEventListener("input", () => filter(input.value));
    // Paper has no search box to say that rows are missing, so it gets them all.
    addEventListener("beforeprint", () => filter(""));
    addEventListener("afterprint", () => filter(input.value));
    bar.append(input, tally);
    holder.prepend(bar);
  }

  for (const holder of document.querySelectorAll("[data-tools]")) {
    const table = holder.querySelector("table");
    if (table.tBodies[0].rows.length < 2) continue;
    addSorting(table);
    addSearch(holder, table);
  }

  let unfolded = [];
  addEventListener("beforeprint", () => {
    unfolded = [...document.querySelectorAll("details:not([open])")];
    unfolded.forEach((details) => (details.open = true));
  });
  addEventListener("afterprint", () => unfolded.forEach((details) => (details.open = false)));
})();
