// Choosing a label or a nature, and splitting a label.
for (const dialog of every("dialog")) {
  one("[data-close]", dialog).addEventListener("click", () => dialog.close());
}

// `choicesFor(text)` gives pairs of a label and a remark on it. `then` gets the chosen label.
function chooseLabel({ title, text = "", field = "Label", hint = "", choicesFor, then }) {
  const MOST = 100;
  const [dialog, input, list] = ["#choose", "#choose input", "#choices"].map((selector) => one(selector));
  let [choices, active] = [[], 0];

  function point(at) {
    active = Math.max(0, Math.min(at, choices.length - 1));
    every("li", list).forEach((item, place) => (item.ariaSelected = place === active));
    list.children[active]?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", choices.length ? `choice-${active}` : "");
  }
  function take(at) {
    if (!choices[at]) return;
    dialog.close();
    then(choices[at][0]);
  }
  input.oninput = () => {
    choices = choicesFor(input.value).slice(0, MOST);
    const item = ([label, remark], at) => make("li", { role: "option", id: `choice-${at}`, click: () => take(at) }, orNone(label), sub(remark));
    list.replaceChildren(...choices.map(item));
    list.hidden = one(".primary", dialog).disabled = !choices.length;
    input.ariaExpanded = choices.length > 0;
    point(0);
  };
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    point(active + step);
  };
  one("form", dialog).onsubmit = (event) => {
    event.preventDefault();
    take(active);
  };
  one("h2", dialog).textContent = title;
  one(".field span", dialog).textContent = field;
  one(".note", dialog).textContent = hint;
  input.value = text;
  dialog.showModal();
  input.oninput();
  input.select();
}

// The labels that hold the text, the best match first, with their sizes.
function matching(labels, text) {
  const wanted = folded(text.trim());
  const rank = ([label]) => (folded(label) === wanted ? 0 : folded(label).startsWith(wanted) ? 1 : 2);
  const found = labels.filter(([label]) => folded(label).includes(wanted)).sort((a, b) => rank(a) - rank(b));
  return found.map(([label, rows]) => [label, counted(rows.length, "account")]);
}

// `ways` are pairs of a name and a function that gives a row's part. `then` gets pairs of a row and its label.
function splitLabel({ label, ways, then }) {
  const [dialog, select] = [one("#split"), one("#split select")];
  const [rows, labels] = [draft.holding(label), draft.labels().map(([each]) => each)];
  const offered = ways.map(([name, partOf]) => [name, [...groupsOf(rows, partOf)].sort((a, b) => b[1].length - a[1].length)]);
  const dividing = offered.filter(([, parts]) => parts.length > 1);
  if (!dividing.length) return false;
  const parts = () => dividing[select.selectedIndex][1];

  select.replaceChildren(...dividing.map(([name, its]) => make("option", {}, `${name} (${its.length} parts)`)));
  select.onchange = () => {
    const field = ([name, members]) => {
      const examples = members.slice(0, 3).map((row) => row.name || row.account).join(", ") + (members.length > 3 ? ", …" : "");
      const input = make("input", { value: label, list: "labels", maxlength: 200, required: "", autocomplete: "off" });
      return make("label", { class: "field" }, make("span", {}, `${name}: ${counted(members.length, "account")}`), input, make("small", {}, examples));
    };
    one("#parts").replaceChildren(...parts().map(field));
  };
  one("form", dialog).onsubmit = (event) => {
    event.preventDefault();
    const given = every("#parts input").map((input) => {
      labels.push(draft.spelled(input.value, labels) || label);
      return labels.at(-1);
    });
    dialog.close();
    then(parts().flatMap(([, members], at) => members.map((row) => [row, given[at]])));
  };
  one("h2", dialog).textContent = `Split ${quoted(label)}`;
  one("#labels").replaceChildren(...labels.map((value) => make("option", { value })));
  select.onchange();
  dialog.showModal();
  return true;
}
