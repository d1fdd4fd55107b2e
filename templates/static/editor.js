// Puts YASGUI in place of the plain form, if it could be loaded.
"use strict";

function startEditor() {
  const holder = document.querySelector("[data-yasgui]");
  const form = document.querySelector("form.query");
  const lines = document.querySelector("[data-prefixes]").textContent.trim().split("\n").map((line) => line.slice("PREFIX ".length));
  document.querySelector("link[data-editor]").rel = "stylesheet";

  // Its own completers would ask other hosts.
  Yasgui.Yasqe.forkAutocompleter("prefixes", { name: "own-prefixes", persistenceId: null, get: () => lines });
  Yasgui.Yasqe.defaults.autocompleters = ["variables", "own-prefixes"];
  const endpoint = new URL(holder.dataset.endpoint, location).href;
  const editor = new Yasgui(holder, { requestConfig: { endpoint }, persistenceId: null, autofocus: false });
  editor.getTab().setQuery(form.elements.query.value);
  form.hidden = true;

  for (const example of document.querySelectorAll("[data-example]")) {
    example.addEventListener("click", (event) => {
      event.preventDefault();
      editor.getTab().setQuery(new URL(example.href).searchParams.get("query"));
      editor.getTab().query();
    });
  }
}

if (window.Yasgui) startEditor();
else document.querySelector("script[data-editor]").addEventListener("load", startEditor);
