// Filters, commands and keys, and the previews that follow each of them.
(() => {
  "use strict";
  const LARGE = 5000; // With more accounts, the statements are asked for ahead of the slower evidence.
  const [search, only, against, notice] = ["#search", "#only", "#against", "#notice"].map((selector) => one(selector));
  const asked = new URLSearchParams(location.search);
  const isUsed = (row) => row.postings > 0 || Number(row.balance) !== 0;
  const FILTERS = new Map([
    ["", () => true],
    ["unlabeled", (row) => !row.label && isUsed(row)],
    ["unsure", (row) => !row.sure],
    ["flagged", (row) => grid.flagged?.has(row.account)],
    ["differing", (row) => grid.differing?.has(row.account)],
    ["changed", (row) => row.label !== row.saved],
  ]);
  const chips = every("[data-filter]");
  const view = { filter: chips.some((chip) => chip.dataset.filter === asked.get("filter")) ? asked.get("filter") : "", sort: "account", sign: 1 };
  let [preview, revision, answered, isAsking, timer] = [null, 0, "", false, null];

  const say = (words) => (one("#status").textContent = words);
  const warn = (words) => Object.assign(notice, { textContent: words, hidden: !words });
  const isAwaited = (filter) => (filter === "flagged" || filter === "differing") && !grid[filter];

  // Rows are chosen only when the view changes, so an edited row does not vanish from under the cursor.
  function list(wanted) {
    const terms = folded(search.value).replace("−", "-").split(/\s+/).filter(Boolean);
    const hasTerms = (row) => {
      row.text ??= folded([row.account, row.name, row.nature, row.balance, money(row.balance).replace("−", "-")].join("\n"));
      const text = `${row.text}\n${folded(row.label)}`;
      return terms.every((term) => text.includes(term));
    };
    const passes = (row) => FILTERS.get(view.filter)(row) && (!only.value || row.label === only.value) && (!terms.length || hasTerms(row));
    const rows = draft.rows.filter(passes);
    const textOf = (row) => row[view.sort] ?? draft.labelIn(view.sort, row);
    const figure = { account: "at", balance: "balance", postings: "postings" }[view.sort];
    rows.sort((a, b) => view.sign * (figure ? a[figure] - b[figure] : inOrder(textOf(a), textOf(b))));
    for (const chip of chips) chip.ariaPressed = chip.dataset.filter === view.filter;
    for (const header of every("#grid th")) header.ariaSort = header.dataset.column !== view.sort ? null : view.sign > 0 ? "ascending" : "descending";
    Object.assign(one("#empty"), { hidden: rows.length > 0, textContent: isAwaited(view.filter) ? "Weighing the evidence…" : "No account matches." });
    grid.show(rows, wanted);
    const query = { labeling: about.labeling, against: against?.value, filter: view.filter, q: search.value, label: only.value };
    history.replaceState(null, "", `?${new URLSearchParams(Object.entries(query).filter(([, value]) => value))}`);
  }

  function count() {
    for (const chip of chips) {
      const { filter } = chip.dataset;
      one("span", chip).textContent = isAwaited(filter) ? "…" : grouped(draft.rows.filter(FILTERS.get(filter)).length);
    }
  }

  function offerLabels(chosen) {
    const options = draft.labels().map(([label, rows]) => new Option(`${label} (${grouped(rows.length)})`, label, false, label === chosen));
    only.replaceChildren(new Option("Any label", ""), ...options);
  }

  function enable() {
    const [targets, label] = [grid.targets().length, grid.current?.label];
    const open = { assign: targets, nature: targets, rename: label, merge: label, split: label, undo: draft.canUndo(), redo: draft.canRedo(), save: draft.changed().length };
    for (const button of every("[data-command]")) button.disabled = !open[button.dataset.command];
    const selected = grid.selected.size ? `, ${grouped(grid.selected.size)} selected` : "";
    one("#shown").textContent = `${grouped(grid.shown.length)} of ${counted(draft.rows.length, "account")} shown${selected}.`;
  }

  // One request is under way at a time. An answer to labels that have changed since is dropped.
  async function refresh() {
    const question = () => JSON.stringify([revision, grid.current?.at, against?.value]);
    if (isAsking) return;
    isAsking = true;
    one("#editor").ariaBusy = true;
    try {
      while (answered !== question()) {
        const [now, seen, changed] = [question(), revision, draft.changed()];
        const body = { labels: draft.edits(changed), account: grid.current?.account, against: against?.value };
        for (const evidence of draft.rows.length > LARGE ? [false, true] : [true]) {
          const answer = await ask(`${about.api}/labelings/${about.labeling}/preview`, { ...body, evidence });
          if (seen !== revision || body.against !== against?.value) break;
          receive(answer, changed.length > 0);
          if (evidence) answered = now;
        }
      }
    } catch (error) {
      warn(`${error.message} Your changes are still in this page.`);
    }
    isAsking = false;
    one("#editor").ariaBusy = null;
  }

  function askAgainSoon() {
    clearTimeout(timer);
    timer = setTimeout(() => {
      answered = "";
      refresh();
    }, 2000);
  }

  function receive(answer, hasChanges) {
    const wasAwaited = isAwaited(view.filter);
    preview = answer;
    if (answer.flagged) Object.assign(grid, { flagged: new Map(Object.entries(answer.flagged)), differing: new Set(answer.differing) });
    const hasNewer = answer.newest > Number(about.version);
    warn(hasNewer ? `Version ${answer.newest} was saved since you opened this page. ${hasChanges ? "You will see its changes before you save yours." : "Load the page again to see it."}` : "");
    panel.showLines(answer, hasChanges);
    panel.showAccount(grid.current, answer);
    grid.redraw();
    count();
    if (answer.outdated && answer.flagged) askAgainSoon();
    if (wasAwaited && answer.flagged) list(grid.current ?? draft.byAccount.get(asked.get("account")));
  }

  function edited(edit, prefix = "") {
    grid.focus();
    if (!edit) return say("Nothing changed.");
    revision += 1;
    [preview, answered] = [preview && { ...preview, opinion: null }, ""];
    one("#saved")?.remove();
    const chosen = only.value;
    offerLabels(chosen);
    grid.redraw();
    grid.select([]);
    if (only.value !== chosen) list();
    count();
    say(prefix + edit.words);
  }

  const relabel = (words, rows, label) => edited(draft.edit(words, rows.map((row) => [row, label])));
  const subject = (rows) => (rows.length === 1 ? rows[0].account : counted(rows.length, "account"));
  const give = (rows, label) => relabel(label ? `Moved ${subject(rows)} to ${quoted(label)}.` : `Took the label from ${subject(rows)}.`, rows, label);

  function favoured(row) {
    const opinion = preview?.detail?.account === row?.account ? preview?.opinion : null;
    return opinion?.finding === "rejected" ? null : opinion?.label;
  }

  function assign(rows = grid.targets()) {
    const [labels, best] = [draft.labels(), rows.length === 1 && favoured(rows[0])];
    const choicesFor = (text) => {
      const [found, typed] = [matching(labels, text), draft.spelled(text, labels.map(([label]) => label))];
      if (!typed) return [best && [best, "the evidence favours it"], ...found.filter(([label]) => label !== best), ["", ""]].filter(Boolean);
      const isNew = !labels.some(([label]) => label === typed);
      return isNew ? [...found.slice(0, 50), [typed, "new label"]] : [[typed, counted(draft.holding(typed).length, "account")], ...found.filter(([label]) => label !== typed)];
    };
    chooseLabel({ title: `Assign a label to ${subject(rows)}`, choicesFor, then: (label) => give(rows, label) });
  }

  function replaceLabel(old, label, others) {
    const merges = others.some(([each]) => each === label);
    const words = merges ? `Merged ${quoted(old)} into ${quoted(label)}.` : `Renamed ${quoted(old)} to ${quoted(label)}.`;
    if (only.value === old) only.selectedOptions[0].value = label;
    relabel(words, draft.holding(old), label);
  }

  async function stateNature(rows, nature) {
    grid.focus();
    await ask(`${about.api}/ledgers/${about.ledger}/natures`, { natures: Object.fromEntries(rows.map((row) => [row.account, nature])) });
    for (const row of rows) Object.assign(row, { nature, sure: true, text: null });
    edited({ words: `Stated the nature of ${subject(rows)}: ${nature}.` });
  }

  const COMMANDS = {
    assign,
    rename() {
      const [old, others] = [grid.current.label, draft.labels().filter(([label]) => label !== grid.current.label)];
      const choicesFor = (text) => {
        const typed = draft.spelled(text, others.map(([label]) => label));
        const remark = others.some(([label]) => label === typed) ? "in use, so the two are merged" : "new name";
        return typed && typed !== old ? [[typed, remark]] : [];
      };
      chooseLabel({ title: `Rename ${quoted(old)}`, text: old, choicesFor, then: (label) => replaceLabel(old, label, others) });
    },
    merge() {
      const [old, others] = [grid.current.label, draft.labels().filter(([label]) => label !== grid.current.label)];
      const title = `Merge ${quoted(old)}, with ${counted(draft.holding(old).length, "account")}, into`;
      chooseLabel({ title, choicesFor: (text) => matching(others, text), then: (label) => replaceLabel(old, label, others) });
    },
    split() {
      const { label } = grid.current;
      const picked = new Set(grid.targets());
      const byHand = [grid.selected.size ? "Selection" : "This account", (row) => (picked.has(row) ? "Selected" : "The others")];
      const byNature = ["Nature", (row) => row.nature || "No nature"];
      const byOthers = [...(against?.options ?? [])].map(({ value, dataset }) => [dataset.name, (row) => orNone(draft.labelIn(value, row))]);
      const ways = grid.selected.size ? [byHand, byNature, ...byOthers] : [byNature, ...byOthers, byHand];
      const then = (pairs) => edited(draft.edit(`Split ${quoted(label)}.`, pairs));
      if (!splitLabel({ label, ways, then })) say(`Nothing divides ${quoted(label)}. Select the accounts that are to leave it.`);
    },
    nature() {
      const [rows, natures] = [grid.targets(), every("#natures option").map((option) => [option.value, option.text])];
      const hint = "It is kept at once, for all labelings and later runs, and Undo does not take it back. The statements and the evidence follow when the accounts have been described anew.";
      const choicesFor = (text) => natures.filter((words) => words.join(" ").toLowerCase().includes(text.trim().toLowerCase()));
      const then = (nature) => stateNature(rows, nature).catch((error) => warn(error.message));
      chooseLabel({ title: `State the nature of ${subject(rows)}`, field: "Nature", hint, choicesFor, then });
    },
    undo: () => edited(draft.undo(), "Undone: "),
    redo: () => edited(draft.redo(), "Redone: "),
    save: () => saving.review().catch((error) => warn(`${error.message} Your changes are still in this page.`)),
  };

  // With a selection, each flagged account in it takes its own best label.
  function takeFavoured(rows) {
    const pairs = rows.map((row) => [row, grid.flagged?.get(row.account) ?? favoured(row)]).filter(([, label]) => label);
    if (pairs.length === 1) give([pairs[0][0]], pairs[0][1]);
    else edited(draft.edit(`Moved ${counted(pairs.length, "account")} to the labels that the evidence favours.`, pairs));
  }

  function jump(account) {
    const row = draft.byAccount.get(account);
    if (!grid.shown.includes(row)) [view.filter, search.value, only.value] = ["", "", ""];
    list(row);
    grid.focus();
  }

  Object.assign(panel, { onJump: jump, onTake: () => takeFavoured([grid.current]) });
  Object.assign(grid, { onOpen: assign, against: against?.value });
  grid.onMove = () => {
    enable();
    panel.showAccount(grid.current, preview);
    refresh();
  };

  const press = (command) => one(`[data-command=${command}]`).click();
  for (const button of every("[data-command]")) button.addEventListener("click", () => COMMANDS[button.dataset.command]());
  for (const chip of chips) {
    chip.addEventListener("click", () => {
      view.filter = chip.dataset.filter;
      list();
    });
  }
  for (const button of every("#grid th button")) {
    button.addEventListener("click", () => {
      const sort = button.parentElement.dataset.column;
      Object.assign(view, { sort, sign: sort === view.sort ? -view.sign : 1 });
      list(null);
    });
  }
  search.addEventListener("input", () => list());
  only.addEventListener("change", () => list());
  against?.addEventListener("change", () => {
    grid.compareWith(against.value);
    answered = "";
    count();
    list();
  });
  one("#switch select").addEventListener("change", ({ target }) => {
    const query = new URLSearchParams({ labeling: target.value, filter: view.filter === "changed" ? "" : view.filter, q: search.value, account: grid.current?.account ?? "" });
    target.value = about.labeling; // The user may choose to stay.
    location.assign(`?${query}`);
  });

  addEventListener("keydown", (event) => {
    if (one("dialog[open]") || event.altKey) return;
    const [key, { target }] = [event.key.toLowerCase(), event];
    const histories = target === search ? {} : { z: event.shiftKey ? "redo" : "undo", y: "redo" };
    const inTable = {
      enter: () => press("assign"),
      r: () => press("rename"),
      m: () => press("merge"),
      s: () => press("split"),
      n: () => press("nature"),
      f: () => takeFavoured(grid.targets()),
      delete: () => give(grid.targets(), ""),
      "/": () => search.focus(),
    };
    const command = { s: "save", ...histories }[key];
    let action = target.id === "grid" ? inTable[key] : null;
    if (event.ctrlKey || event.metaKey) action = command && (() => press(command));
    if (target === search && (key === "enter" || key === "arrowdown")) action = grid.focus;
    if (!action) return;
    event.preventDefault();
    action();
  });

  search.value = asked.get("q") ?? "";
  offerLabels(asked.get("label"));
  count();
  list(draft.byAccount.get(asked.get("account")));
  grid.focus();
})();
