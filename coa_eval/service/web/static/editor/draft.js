// The accounts, the unsaved labels and their history. An empty label is no label.
const draft = (() => {
  "use strict";
  const { rows: listed, columns } = JSON.parse(one("#data").textContent);
  const savedIn = (id, at) => columns[id].labels[columns[id].codes[at]];
  const rows = listed.map(([account, name, balance, postings, nature, sure], at) => {
    const saved = savedIn(about.labeling, at);
    return { at, account, name, balance, postings, nature, sure, saved, label: saved };
  });
  const [done, undone] = [[], []];
  const squeezed = (label) => label.normalize("NFKC").toLowerCase().replace(/\s/g, "");

  function step(from, to, side) {
    const edit = from.pop();
    if (!edit) return null;
    for (const move of edit.moves) move.row.label = move[side];
    to.push(edit);
    return edit;
  }

  return {
    rows,
    byAccount: new Map(rows.map((row) => [row.account, row])),
    versions: Object.keys(columns),
    labelIn: (id, row) => savedIn(id, row.at),
    changed: () => rows.filter((row) => row.label !== row.saved),
    edits: (changed) => Object.fromEntries(changed.map((row) => [row.account, row.label || null])),
    holding: (label) => rows.filter((row) => row.label === label),

    // Pairs of a label and its rows, in alphabetical order.
    labels: () => [...groupsOf(rows, (row) => row.label)].filter(([label]) => label).sort((a, b) => inOrder(a[0], b[0])),

    // A run takes "cash" and "Cash" for one label, so what is typed follows the spelling in use.
    spelled(text, labels) {
      const tidy = text.trim().replace(/\s+/g, " ");
      return labels.find((label) => squeezed(label) === squeezed(tidy)) ?? tidy;
    },

    // `pairs` are of a row and its new label. They are undone together.
    edit(words, pairs) {
      const moves = pairs.map(([row, after]) => ({ row, before: row.label, after })).filter((m) => m.before !== m.after);
      if (!moves.length) return null;
      undone.length = 0;
      return step([{ words, moves }], done, "after");
    },
    undo: () => step(done, undone, "before"),
    redo: () => step(undone, done, "after"),
    canUndo: () => done.length > 0,
    canRedo: () => undone.length > 0,
  };
})();
