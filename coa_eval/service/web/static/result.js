// Warns before choices that were not saved are left behind.
(() => {
  "use strict";
  const forms = [...document.querySelectorAll("form[data-choices]")];
  const differs = (input) =>
    ["radio", "checkbox"].includes(input.type) ? input.checked !== input.defaultChecked : input.value !== input.defaultValue;
  let sent = null;
  addEventListener("submit", (event) => (sent = event.target));
  addEventListener("pageshow", () => (sent = null));
  addEventListener("beforeunload", (event) => {
    if (forms.some((form) => form !== sent && [...form.querySelectorAll("input")].some(differs))) event.preventDefault();
  });
})();
