// Search for a static export: every word must start a word of the label.
"use strict";

(async () => {
  const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();
  const typed = new URLSearchParams(location.search).get("q") ?? "";
  const sought = fold(typed);
  const { root } = document.body.dataset;
  const list = document.querySelector("[data-datasets]");
  document.querySelector("[name=q]").value = typed;
  if (!sought) return;

  const files = list.dataset.datasets.split(" ").map(async (name) => (await fetch(`${root}${name}/-/labels.json`)).json());
  const starts = sought.split(" ").map((word) => (/^[\u0000-\u0dff]/.test(word) ? ` ${word}` : word));
  const best = new Map();
  for (const [text, path, preferred] of (await Promise.all(files)).flat()) {
    const folded = fold(text);
    const rank = (folded === sought ? 0 : 1000) + (preferred ? 500 : 0) + folded.length;
    if (starts.every((start) => ` ${folded}`.includes(start)) && !(best.get(path)?.rank <= rank)) best.set(path, { rank, text, path, preferred });
  }
  const total = document.querySelector("[data-total]");
  total.textContent = `${best.size.toLocaleString()} ${total.dataset.total}`;
  for (const { text, path, preferred } of [...best.values()].sort((first, second) => first.rank - second.rank).slice(0, 200)) {
    const note = element("p", { className: "quiet" }, path.split("/")[0] + (preferred ? ` · ${text}` : ""));
    list.append(element("li", {}, element("a", { href: `${root}${path}.html`, dir: "auto" }, preferred || text), note));
  }
})();
