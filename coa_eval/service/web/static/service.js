// Live progress, local times and checks of forms. Every page works without this script.
(() => {
  "use strict";
  const all = (selector) => document.querySelectorAll(selector);

  const clock = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
  for (const time of all("time")) {
    time.title = time.textContent;
    time.textContent = clock.format(new Date(time.dateTime));
  }

  for (const card of all("[data-job]")) {
    const [status, bar] = [card.querySelector("[role=status]"), card.querySelector("progress")];
    const follow = async () => {
      try {
        const response = await fetch(card.dataset.job);
        if (response.status >= 500) throw new Error(response.statusText);
        const job = await response.json();
        if (job.state !== "queued" && job.state !== "running") return location.reload();
        const stage = job.state === "queued" ? "Waiting for its turn" : job.stage ?? "Starting";
        const known = job.state === "running" && job.total > 0;
        status.textContent = known ? `${stage}: ${job.done} of ${job.total}` : stage;
        if (known) Object.assign(bar, { max: job.total, value: job.done });
        else bar.removeAttribute("value");
      } catch {
        status.textContent = "The service does not answer. The work goes on when it is back.";
      }
      setTimeout(follow, 1000);
    };
    setTimeout(follow, 400);
  }

  for (const form of all("[data-limit]")) {
    const inputs = [...form.querySelectorAll("[type=file]")];
    const button = form.querySelector("[data-busy]");
    const [limit, idle] = [Number(form.dataset.limit), button.textContent];
    form.addEventListener("change", () => {
      const size = inputs.flatMap((input) => [...input.files]).reduce((sum, file) => sum + file.size, 0);
      inputs[0].setCustomValidity(size > limit ? `The limit is ${Math.round(limit / 2 ** 20)} MB. Try it zipped.` : "");
    });
    form.addEventListener("submit", () => Object.assign(button, { disabled: true, textContent: button.dataset.busy }));
    addEventListener("pageshow", () => Object.assign(button, { disabled: false, textContent: idle }));
  }

  // A list loads again when a state in it has changed, unless the user has begun to fill in a form.
  let touched = false;
  addEventListener("input", () => (touched = true));
  for (const cell of all("[data-watch]")) {
    const watch = async () => {
      const now = await fetch(cell.dataset.watch).then((response) => response.json(), () => ({})).catch(() => ({}));
      if (!now.state || now.state === cell.dataset.state) setTimeout(watch, 2000);
      else if (!touched) location.reload();
      else cell.replaceChildren(Object.assign(document.createElement("a"), { href: "", textContent: "Changed: reload" }));
    };
    setTimeout(watch, 1000);
  }

  // A browser cannot point at a field that is folded away.
  addEventListener("invalid", ({ target }) => {
    for (let fold = target; (fold = fold.parentElement?.closest("details")); ) fold.open = true;
  }, true);

  // The second click of a double click sends nothing.
  const PAUSE = 1000;
  const sent = new WeakMap();
  addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || form.method !== "post") return;
    const repeated = event.timeStamp - (sent.get(form) ?? -PAUSE) < PAUSE;
    if (repeated || (form.dataset.confirm && !confirm(form.dataset.confirm))) event.preventDefault();
    else sent.set(form, event.timeStamp);
  });

  for (const button of all("[data-back]")) {
    button.hidden = history.length < 2;
    button.addEventListener("click", () => history.back());
  }
})();
