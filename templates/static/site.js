// Copy buttons and autocomplete. Every page can be read without this.
"use strict";

function element(name, properties = {}, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(button.dataset.copy);
    button.textContent = button.dataset.done;
  });
}

document.querySelectorAll("[data-autocomplete]").forEach((input, number) => {
  const list = element("ul", { id: `completions-${number}`, className: "completions", role: "listbox", hidden: true, ariaLabel: input.ariaLabel });
  let active = -1;
  let latestRequest = 0;
  input.after(list);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);

  function show(results) {
    list.replaceChildren(...results.map((result, place) => {
      const words = result.matched ? `${result.matched} → ${result.label}` : result.label;
      const option = element("li", { id: `${list.id}-${place}`, role: "option" },
        element("bdi", {}, words.slice(0, 120)), element("span", { className: "quiet" }, result.dataset));
      option.dataset.path = result.path;
      return option;
    }));
    list.hidden = !results.length;
    input.ariaExpanded = String(!list.hidden);
    choose(-1);
  }

  function choose(place) {
    active = place;
    [...list.children].forEach((option, index) => { option.ariaSelected = String(index === place); });
    if (place < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[place].id);
  }

  input.addEventListener("input", async () => {
    const request = ++latestRequest;
    const query = new URLSearchParams({ q: input.value, dataset: input.form.elements.dataset?.value ?? "" });
    const response = await fetch(`${document.body.dataset.root}-/autocomplete?${query}`).catch(() => null);
    const results = response?.ok ? (await response.json()).results : [];
    if (request === latestRequest) show(results);
  });
  input.addEventListener("keydown", (event) => {
    const count = list.children.length;
    if (!count) return;
    if (event.key === "ArrowDown") choose((active + 1) % count);
    else if (event.key === "ArrowUp") choose((Math.max(active, 0) + count - 1) % count);
    else if (event.key === "Escape") show([]);
    else if (event.key === "Enter" && active >= 0) location.assign(list.children[active].dataset.path);
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", () => { latestRequest++; show([]); });
  list.addEventListener("mousedown", (event) => {
    event.preventDefault();
    const option = event.target.closest("li");
    if (option) location.assign(option.dataset.path);
  });
});
