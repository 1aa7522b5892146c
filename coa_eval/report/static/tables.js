// Sorting and search for tables marked data-tools. The page is whole without this script.
(() => {
  "use strict";
  const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
  // People type amounts plainly: -1001440 must find −1,001,440.87.
  const plainFigures = (text) => text.replace(/(?<=\d),(?=\d)/g, "").replaceAll("−", "-");
  const folded = (text) => plainFigures(text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase());

  // An item is a row, or a tbody whose first row holds its columns.
  function addSorting(table, items) {
    const headers = [...table.tHead.rows[0].cells];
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
        const cell = (item) => (item.rows?.[0] ?? item).cells[column];
        const figure = (item) => Number(cell(item).dataset.value ?? -Number.MAX_VALUE);
        const text = (item) => cell(item).textContent.trim();
        const compare = numeric ? (a, b) => figure(a) - figure(b) : (a, b) => collator.compare(text(a), text(b));
        items[0].parentElement.append(...[...items].sort((a, b) => sign * compare(a, b)));
      });
    });
  }

  function addSearch(holder, table, items) {
    const texts = items.map((item) => folded([...item.querySelectorAll("th, td")].map((cell) => cell.textContent).join(" ")));
    const bar = Object.assign(document.createElement("div"), { className: "search" });
    const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Search this table" });
    const tally = document.createElement("span");
    input.setAttribute("aria-label", `Search: ${table.caption.textContent}`);
    tally.setAttribute("role", "status");
    const filter = (query) => {
      const words = folded(query).split(/\s+/).filter(Boolean);
      items.forEach((item, index) => (item.hidden = !words.every((word) => texts[index].includes(word))));
      tally.textContent = words.length ? `${items.filter((item) => !item.hidden).length} of ${items.length} shown` : "";
    };
    input.addEventListener("input", () => filter(input.value));
    // Paper has no search box to say that rows are missing, so it gets them all.
    addEventListener("beforeprint", () => filter(""));
    addEventListener("afterprint", () => filter(input.value));
    bar.append(input, tally);
    holder.prepend(bar);
  }

  // On a phone, each finding becomes a card whose cells carry their column's name.
  for (const table of document.querySelectorAll(".blocks table")) {
    const names = [...table.tHead.rows[0].cells].map((header) => header.textContent);
    for (const item of table.tBodies) {
      [...item.rows[0].cells].forEach((cell, column) => (cell.dataset.name = names[column]));
    }
    table.classList.add("cards");
  }

  for (const holder of document.querySelectorAll("[data-tools]")) {
    const table = holder.querySelector("table");
    const items = [...(holder.classList.contains("blocks") ? table.tBodies : table.tBodies[0].rows)];
    if (items.length < 2) continue;
    addSorting(table, items);
    addSearch(holder, table, items);
  }
})();
