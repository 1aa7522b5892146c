// Live progress, local times and a size check. Every page works without this script.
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

  for (const button of all("[data-back]")) {
    button.hidden = history.length < 2;
    button.addEventListener("click", () => history.back());
  }
})();
