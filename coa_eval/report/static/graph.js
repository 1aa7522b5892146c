// Selecting a group in a summary graph marks its arrows and lists its accounts.
// Without this script, each group is a link to its row in the table under the graph.
(() => {
  "use strict";
  const make = (name, properties) => Object.assign(document.createElement(name), properties);

  for (const holder of document.querySelectorAll("[data-graph]")) {
    const drawing = holder.querySelector(".drawing");
    const groups = [...drawing.querySelectorAll(".group")];
    const panel = make("div", { className: "selection", hidden: true, tabIndex: 0 });
    panel.setAttribute("role", "status");
    drawing.parentElement.after(panel);
    let selected = null;

    function select(group) {
      selected = group;
      const number = group?.dataset.group;
      const near = new Set([number]);
      for (const link of drawing.querySelectorAll(".link")) {
        const ends = link.dataset.ends.split(" ");
        if (link.classList.toggle("near", ends.includes(number))) ends.forEach((end) => near.add(end));
      }
      for (const other of groups) {
        other.classList.toggle("near", near.has(other.dataset.group));
        other.removeAttribute("aria-current");
      }
      drawing.classList.toggle("selecting", Boolean(group));
      panel.hidden = !group;
      if (!group) return;
      group.setAttribute("aria-current", "true");
      const [, label, size, members] = document.querySelector(group.getAttribute("href")).cells;
      const accounts = `${size.textContent} account${size.dataset.value === "1" ? "" : "s"}`;
      const heading = make("p");
      heading.append(make("strong", { textContent: `G${number}: ${label.firstChild.textContent}` }), ` (${accounts})`);
      const close = make("button", { type: "button", textContent: "Close", onclick: clear });
      panel.replaceChildren(close, heading, members.querySelector("ul").cloneNode(true));
    }

    function clear() {
      selected?.focus({ preventScroll: true });
      select(null);
    }

    for (const group of groups) {
      const toggle = (event) => {
        event.preventDefault();
        select(group === selected ? null : group);
      };
      group.addEventListener("click", toggle);
      group.addEventListener("keydown", (event) => event.key === " " && toggle(event));
    }
    holder.querySelector("figure").addEventListener("keydown", (event) => event.key === "Escape" && clear());
  }
})();
