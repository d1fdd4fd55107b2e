// The hierarchy as an ARIA tree, which fetches each branch when it is first opened.
"use strict";

for (const holder of document.querySelectorAll("[data-tree]")) {
  const { root } = document.body.dataset;
  const { open = "", language, more } = holder.dataset;
  const tree = element("ul", { role: "tree" });
  tree.setAttribute("aria-labelledby", "tree-heading");

  async function fill(list, url, parameters = {}) {
    const response = await fetch(`${url}?${new URLSearchParams({ lang: language, ...parameters })}`);
    add(list, url, await response.json());
  }

  function itemOf(link) {
    link.tabIndex = -1;
    const node = element("span", { className: "node" }, element("span", { className: "toggle", ariaHidden: "true" }), link);
    return element("li", { role: "treeitem", tabIndex: -1 }, node);
  }

  function add(list, url, branch) {
    const listedPaths = new Set([...list.children].map((item) => item.dataset.path));
    for (const child of branch.children.filter(({ path }) => !listedPaths.has(path))) {
      const notation = child.notation && child.notation !== child.label ? [element("span", { className: "notation" }, child.notation), " "] : [];
      const label = child.label.length > 80 ? `${child.label.slice(0, 78)}…` : child.label;
      const item = itemOf(element("a", { href: root + child.path, dir: "auto" }, ...notation, label));
      item.dataset.path = child.path;
      if (child.path === open) item.ariaCurrent = "page";
      if (child.hasChildren) item.ariaExpanded = String(Boolean(child.branch));
      if (child.branch) add(item.appendChild(element("ul", { role: "group" })), `${root}${child.path}/-/tree.json`, child.branch);
      list.append(item);
    }
    if (branch.next === null) return;
    const rest = list.appendChild(itemOf(element("a", { href: "#" }, `${more}…`)));
    rest.addEventListener("click", async (event) => {
      event.preventDefault();
      focus(rest.previousElementSibling);
      rest.remove();
      await fill(list, url, { offset: branch.next });
    });
  }

  async function expand(item, shouldOpen) {
    if (item.ariaExpanded === null) return;
    item.ariaExpanded = String(shouldOpen);
    if (shouldOpen && !item.querySelector("ul")) {
      await fill(item.appendChild(element("ul", { role: "group" })), `${root}${item.dataset.path}/-/tree.json`);
    }
  }

  function focus(item) {
    if (!item) return;
    tree.querySelectorAll('[tabindex="0"]').forEach((focused) => { focused.tabIndex = -1; });
    item.tabIndex = 0;
    item.focus();
  }

  tree.addEventListener("click", (event) => {
    const item = event.target.closest("li");
    if (event.target.matches(".toggle")) expand(item, item.ariaExpanded !== "true");
  });
  tree.addEventListener("keydown", (event) => {
    const item = event.target.closest("li");
    const visible = [...tree.querySelectorAll("li")].filter((candidate) => candidate.offsetParent);
    const place = visible.indexOf(item);
    const isOpen = item.ariaExpanded === "true";
    const [inward, outward] = document.dir === "rtl" ? ["ArrowLeft", "ArrowRight"] : ["ArrowRight", "ArrowLeft"];
    const action = {
      ArrowDown: () => focus(visible[place + 1]),
      ArrowUp: () => focus(visible[place - 1]),
      Home: () => focus(visible[0]),
      End: () => focus(visible.at(-1)),
      [inward]: () => (isOpen ? focus(item.querySelector("li")) : expand(item, true)),
      [outward]: () => (isOpen ? expand(item, false) : focus(item.parentElement.closest("li"))),
      Enter: () => item.querySelector("a").click(),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });

  fill(tree, holder.dataset.tree, { open }).then(() => {
    const current = tree.querySelector("[aria-current]") ?? tree.firstElementChild;
    if (!current) return;
    holder.querySelector("ul")?.remove();
    holder.parentElement.querySelector(":scope > .pager")?.remove();
    holder.append(tree);
    holder.hidden = false;
    current.tabIndex = 0;
    tree.scrollTop = current.offsetTop - tree.clientHeight / 2;
  });
}
