// The table. Only the rows in view are in the page, so 25,000 accounts scroll as 50 do.
const grid = (() => {
  "use strict";
  const ROW = 32; // The style gives each row this height.
  const SPARE = 8;
  const [sheet, table, body, all] = ["#sheet", "#grid", "#grid tbody", "#all"].map((selector) => one(selector));
  const headers = every("th", table);
  const self = { shown: [], selected: new Set(), current: null, flagged: null, differing: null, against: null, onMove() {}, onOpen() {} };
  let [anchor, drawn, windowStart] = [null, new Map(), 0];

  const tag = (text, tone) => make("span", { class: `tag ${tone}` }, text);
  const spacer = () => make("tr", { "aria-hidden": "true", class: "spacer" }, make("td", { colspan: headers.length }));
  const [above, below] = [spacer(), spacer()];
  body.append(above, below);

  // Accounts may be paths such as "Expenses:Office:Rent", which need room and have no names.
  const longest = draft.rows.reduce((most, row) => Math.max(most, row.account.length), 0);
  table.style.setProperty("--account", `${Math.min(Math.max(88, 7.5 * longest + 20), 320)}px`);
  if (!draft.rows.some((row) => row.name)) table.style.setProperty("--name", "68px");

  // The marks before a cell's text, and the text.
  function contents(row, column) {
    if (column === "pick") return [[make("input", { type: "checkbox", tabindex: -1, "aria-label": `Select ${row.account}` })], ""];
    if (column === "balance") return [[], money(row.balance)];
    if (column === "postings") return [[], grouped(row.postings)];
    if (column === "nature") return [[!row.sure && tag("unsure", "doubt")], row.nature];
    if (column === "account" || column === "name") return [[], row[column]];
    if (column !== "label") {
      const differs = column === self.against && self.differing?.has(row.account);
      return [[differs && tag("differs", "doubt")], draft.labelIn(column, row)];
    }
    const marks = [row.label !== row.saved && make("span", { class: "changed", role: "img", "aria-label": "changed" }), self.flagged?.has(row.account) && tag("flagged", "bad")];
    return [row.label ? marks : [...marks, tag("no label", "doubt")], row.label];
  }

  function line(row, place) {
    const cells = headers.map((header) => {
      const [marks, text] = contents(row, header.dataset.column);
      return make("td", { class: header.className, title: text || false }, marks, text);
    });
    return make("tr", { id: `row-${row.at}`, "aria-rowindex": place + 2, "data-place": place }, cells);
  }

  // Rows that stay in view keep their elements, or a double click would land on two different ones.
  function draw() {
    const first = Math.max(0, Math.min(Math.floor(sheet.scrollTop / ROW), self.shown.length - 1) - SPARE);
    const rows = self.shown.slice(first, first + Math.ceil(sheet.clientHeight / ROW) + 2 * SPARE);
    if (first !== windowStart || rows.length !== drawn.size || !drawn.size) {
      drawn = new Map(rows.map((row, at) => [row, drawn.get(row) ?? line(row, first + at)]));
      windowStart = first;
      above.firstChild.style.height = `${first * ROW}px`;
      below.firstChild.style.height = `${(self.shown.length - first - rows.length) * ROW}px`;
      body.replaceChildren(above, ...drawn.values(), below);
    }
    for (const [row, element] of drawn) {
      element.ariaSelected = one("input", element).checked = self.selected.has(row);
      element.classList.toggle("current", row === self.current);
    }
    if (drawn.has(self.current)) table.setAttribute("aria-activedescendant", `row-${self.current.at}`);
    else table.removeAttribute("aria-activedescendant");
    all.checked = self.selected.size > 0 && self.selected.size === self.shown.length;
    all.indeterminate = self.selected.size > 0 && !all.checked;
  }

  self.redraw = () => {
    for (const [row, element] of drawn) {
      headers.forEach(({ dataset: { column } }, at) => {
        if (column !== "label" && column !== "nature" && !draft.versions.includes(column)) return;
        const [marks, text] = contents(row, column);
        element.cells[at].replaceChildren(...marks.filter(Boolean), text);
        element.cells[at].title = text;
      });
    }
    draw();
  };

  function reveal(place) {
    const lowest = (place + 1) * ROW + table.tHead.offsetHeight - sheet.clientHeight;
    sheet.scrollTop = Math.min(Math.max(sheet.scrollTop, lowest), place * ROW);
    draw();
  }

  // No edit may reach an account that is not shown, so those leave the selection.
  self.show = (rows, wanted = self.current) => {
    const place = Math.max(0, rows.indexOf(wanted));
    Object.assign(self, { shown: rows, current: rows[place] ?? null, selected: new Set(rows.filter((row) => self.selected.has(row))) });
    [anchor, drawn] = [null, new Map()];
    table.ariaRowCount = rows.length + 1;
    draw();
    sheet.scrollTop = (place - Math.floor(sheet.clientHeight / ROW / 2)) * ROW;
    draw();
    self.onMove();
  };

  self.moveTo = (place, extend) => {
    if (!self.shown.length) return;
    place = Math.max(0, Math.min(place, self.shown.length - 1));
    if (extend) {
      anchor ??= { place: self.shown.indexOf(self.current), kept: [...self.selected] };
      const range = self.shown.slice(Math.min(anchor.place, place), Math.max(anchor.place, place) + 1);
      self.selected = new Set([...anchor.kept, ...range]);
    } else anchor = null;
    self.current = self.shown[place];
    reveal(place);
    self.onMove();
  };

  // The compared labeling stands beside the edited one.
  self.compareWith = (id) => {
    const [beside, wanted] = [one("th.other", table), headers.find((header) => header.dataset.column === id)];
    const [first, second] = [beside, wanted].map((header) => [header.dataset.column, header.textContent]);
    for (const [header, [column, name]] of [[beside, second], [wanted, first]]) {
      header.dataset.column = column;
      Object.assign(header.firstChild, { textContent: name, title: name });
    }
    Object.assign(self, { against: id, differing: null });
  };

  self.select = (rows) => {
    [self.selected, anchor] = [new Set(rows), null];
    draw();
    self.onMove();
  };
  const toggle = (row) => row && self.select(self.selected.delete(row) ? self.selected : self.selected.add(row));
  self.targets = () => (self.selected.size ? [...self.selected] : [self.current].filter(Boolean));
  self.focus = () => table.focus({ preventScroll: true });

  const placeOf = (event) => Number(event.target.closest("[data-place]")?.dataset.place ?? -1);
  body.addEventListener("click", (event) => {
    if (placeOf(event) < 0) return;
    const again = self.shown[placeOf(event)] === self.current;
    self.moveTo(placeOf(event), event.shiftKey);
    self.focus();
    if (event.shiftKey) return;
    if (event.target.closest(".pick") || event.ctrlKey || event.metaKey) toggle(self.current);
    else if (again && event.target.closest(".label")) self.onOpen(self.selected.has(self.current) ? self.targets() : [self.current]);
  });
  all.addEventListener("change", () => self.select(all.checked ? self.shown : []));
  sheet.addEventListener("scroll", draw, { passive: true });
  addEventListener("resize", draw);

  table.addEventListener("keydown", (event) => {
    if (event.target !== table || event.altKey) return;
    const [place, page] = [self.shown.indexOf(self.current), Math.floor(sheet.clientHeight / ROW) - 2];
    const places = { ArrowDown: place + 1, ArrowUp: place - 1, PageDown: place + page, PageUp: place - page, Home: 0, End: Infinity };
    if (event.key in places) self.moveTo(places[event.key], event.shiftKey);
    else if (event.key === " ") toggle(self.current);
    else if (event.key === "Escape") self.select([]);
    else if (event.key.toLowerCase() === "a" && (event.ctrlKey || event.metaKey)) self.select(self.shown);
    else return;
    event.preventDefault();
  });
  return self;
})();
