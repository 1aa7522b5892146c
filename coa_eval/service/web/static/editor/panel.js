// What stands beside the table: the lines that move, and all about the current account.
const panel = (() => {
  "use strict";
  const MOST_LINES = 200;
  const SECTIONS = { asset: "Assets", equity: "Equity", liability: "Liabilities", income: "Income", expense: "Expenses" };
  const self = { onJump() {}, onTake() {} };
  const title = (account) => `${account} ${draft.byAccount.get(account)?.name ?? ""}`.trim();
  const link = (account) => make("button", { type: "button", class: "link", click: () => self.onJump(account) }, title(account));
  const withLabel = (account) => [link(account), sub(orNone(draft.byAccount.get(account)?.label))];

  self.showLines = ({ period, lines }, hasChanges) => {
    const rows = lines.slice(0, MOST_LINES).map((line) => {
      const was = line.before === null ? "new line" : `was ${money(line.before)}`;
      const change = (Number(line.change) > 0 ? "+" : "") + money(line.change);
      return [[line.label, sub(`${SECTIONS[line.section]}, ${was}`)], change, line.after === null ? "no line" : money(line.after)];
    });
    const still = hasChanges ? "Nothing: the changed accounts have no amounts." : "Nothing yet. Change a label, and the lines that move are listed here.";
    const rest = lines.length > MOST_LINES ? `Showing ${MOST_LINES} of ${counted(lines.length, "line")}. ` : "";
    const content = lines.length
      ? [makeTable("", [period === "all" ? "Line" : `Line in ${period}`, ">Change", ">Now"], rows), note(`${rest}Profit and net assets stay the same: an account keeps the section of its nature.`)]
      : [note(still)];
    one("#moves > div").replaceChildren(...content);
  };

  function judgement(opinion) {
    if (!opinion) return note("Weighing the evidence…");
    const { finding, label, reason } = opinion;
    const [tone, words] = {
      misfiled: ["error", label ? `Likely misfiled. The evidence favours ${quoted(label)}.` : "Likely misfiled."],
      rejected: ["", `${label ? `A move to ${quoted(label)}` : "The doubt about its label"} was rejected earlier.`],
      "favours other": ["warning", `The evidence leans to ${quoted(label)}.`],
      "favours own": ["good", `The evidence favours its label, ${quoted(label)}.`],
      undecided: ["", "The evidence favours no label clearly."],
      "not scored": ["", "It is in no scored entry, so there is no evidence."],
    }[finding];
    const offer = label && finding !== "favours own" && finding !== "rejected" && make("button", { type: "button", title: "Key: F", click: () => self.onTake() }, "Take this label");
    return make("div", { class: `callout ${tone}`, id: "opinion" }, make("p", {}, make("strong", {}, words), reason && ` ${reason}`), offer);
  }

  function particulars({ counter_accounts: partners, peers, entries }) {
    const share = (partner) => `${Math.round(100 * partner.share)}%`;
    const entry = (each) => [
      [[each.date, each.description].filter(Boolean).join(" "), sub(each.against && `Against ${title(each.against)}`), sub(`Entry ${each.entry}, ${each.file}, row ${grouped(each.row)}`)],
      [money(each.amount), sub(each.foreign && "other currency")],
    ];
    return [
      partners.length && makeTable("Counter-accounts", ["Account", "Which is", ">Postings"], partners.map((p) => [withLabel(p.account), p.side === "debit" ? "credited" : "debited", share(p)])),
      peers.length && makeTable("Peers, which post most like it", ["Account", "Label"], peers.map((peer) => [link(peer), orNone(draft.byAccount.get(peer)?.label)])),
      entries.length && makeTable("Some entries", ["Entry", ">Amount"], entries.map(entry)),
    ].filter(Boolean);
  }

  // `preview` may be of another account, while the answer for this one is on its way.
  self.showAccount = (row, preview) => {
    if (!row) return one("#account").replaceChildren(note("No account is shown."));
    const { detail, opinion, outdated } = preview?.detail?.account === row.account ? preview : {};
    const nature = row.nature && `Nature: ${row.nature}${row.sure ? "" : ", unsure"}${detail?.nature_reason && !outdated ? ` (${detail.nature_reason})` : ""}.`;
    const facts = [row.balance && `Balance ${money(row.balance)}.`, `${counted(row.postings, "posting")}.`, nature];
    const was = row.label !== row.saved && ` (was ${orNone(row.saved)})`;
    one("#account").replaceChildren(
      make("h2", {}, title(row.account)),
      make("p", { class: "own" }, make("strong", {}, orNone(row.label)), was),
      note(facts.filter(Boolean).join(" ")),
      judgement(!outdated && opinion),
      ...(detail ? particulars(detail) : []),
    );
  };
  return self;
})();
