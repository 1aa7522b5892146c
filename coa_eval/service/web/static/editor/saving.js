// The list of changes, what others saved meanwhile, and the new version.
const saving = (() => {
  "use strict";
  const MOST_ROWS = 300;
  const [dialog, form, refusal] = ["#review", "#review form", "#refusal"].map((selector) => one(selector));
  const button = one(".primary", form);
  let [newest, theirs, clashes, isSaved] = [null, new Map(), [], false];
  const theirLabel = (row) => theirs.get(row.account) ?? "";
  const named = (row) => [row.account, sub(row.name)];

  function listing(caption, headers, rows, cells) {
    const table = makeTable(caption, headers, rows.slice(0, MOST_ROWS).map(cells));
    const rest = rows.length > MOST_ROWS && note(`Showing the first ${MOST_ROWS} of ${grouped(rows.length)}.`);
    return make("div", { class: "listing", tabindex: 0, role: "group", "aria-label": caption }, table, rest);
  }

  // Neither side is chosen beforehand, so the form cannot be sent without a look at each clash.
  function clashing() {
    const choice = (name, side, text) => make("label", { class: "tick" }, make("input", { type: "radio", name, value: side, required: "" }), text);
    const cells = (row) => [named(row), choice(`clash-${row.at}`, "mine", orNone(row.label)), choice(`clash-${row.at}`, "theirs", orNone(theirLabel(row)))];
    const all = (side, text) => make("button", { type: "button", click: () => every(`[value=${side}]`, form).forEach((radio) => (radio.checked = true)) }, text);
    const rest = clashes.length > MOST_ROWS && make("div", {}, choice("rest", "mine", "Keep mine for the rest"), choice("rest", "theirs", "Keep theirs for the rest"));
    return [
      listing("You both changed these. Choose the label to keep", ["Account", "Yours", "Theirs"], clashes, cells),
      rest,
      clashes.length > 1 && make("p", { class: "actions" }, all("mine", "Keep all mine"), all("theirs", "Keep all theirs")),
    ];
  }

  async function compare() {
    newest = await ask(`/ledgers/${about.ledger}/editor/newest?${new URLSearchParams({ labeling: about.name })}`);
    theirs = new Map(Object.entries(newest.labels).filter(([, label]) => label !== "(unlabeled)"));
    const [mine, others] = [draft.changed(), draft.rows.filter((row) => theirLabel(row) !== row.saved)];
    clashes = others.filter((row) => row.label !== row.saved && row.label !== theirLabel(row));
    const who = newest.created_by === "local" ? "" : ` by ${newest.created_by}`;
    const meanwhile = `Version ${newest.version} was saved${who} since you opened this page. Your changes go on top of it.`;
    const gaps = draft.rows.filter((row) => row.postings && !(row.label === row.saved ? theirLabel(row) : row.label)).length;
    const fate = newest.partial ? "Runs leave such accounts out." : "A run needs a label for each account that it scores.";
    const content = [
      gaps > 0 && make("p", { class: "callout" }, `${counted(gaps, "account")} with postings will have no label. ${fate}`),
      newest.id !== about.labeling && make("p", { class: "callout warning" }, meanwhile),
      clashes.length > 0 && clashing(),
      listing(`Your changes to ${counted(mine.length, "account")}`, ["Account", "Before", "After"], mine, (row) => [named(row), orNone(row.saved), orNone(row.label)]),
      others.length > 0 && listing("Their changes", ["Account", "Before", "After"], others, (row) => [named(row), orNone(row.saved), orNone(theirLabel(row))]),
    ];
    one("h2", dialog).textContent = `Save as version ${newest.version + 1} of ${about.name}`;
    one("#changes").replaceChildren(make("div", {}, content.flat()));
  }

  async function save() {
    const chosen = new FormData(form);
    const yielded = new Set(clashes.filter((row) => (chosen.get(`clash-${row.at}`) ?? chosen.get("rest")) === "theirs"));
    const labels = draft.edits(draft.changed().filter((row) => !yielded.has(row)));
    const edits = { labels, base: newest.version, note: chosen.get("note"), name: chosen.get("name").trim() || null };
    const version = await ask(`${about.api}/labelings/${newest.id}/edits`, edits);
    const query = new URLSearchParams(location.search);
    query.set("labeling", version.id);
    if (version.id === newest.id) query.delete("saved");
    else query.set("saved", version.id);
    if (query.get("filter") === "changed") query.delete("filter");
    isSaved = true;
    location.replace(`?${query}`);
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    button.disabled = refusal.hidden = true;
    try {
      await save();
    } catch (error) {
      const seen = newest.id;
      if (error.status === 409) await compare().catch(() => {});
      const cause = newest.id === seen ? error.message : "Another version came first. Check the lists above, and save again.";
      Object.assign(refusal, { textContent: `Nothing was saved. ${cause}`, hidden: false });
      button.disabled = false;
    }
  });

  addEventListener("beforeunload", (event) => {
    if (!isSaved && draft.changed().length) event.preventDefault();
  });

  return {
    async review() {
      await compare();
      refusal.hidden = true;
      if (!dialog.open) dialog.showModal();
      form.elements.note.focus();
    },
  };
})();
