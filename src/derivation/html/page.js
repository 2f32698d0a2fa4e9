"use strict";

/** @typedef {{kind: string, html: string, label: string, rule: string, span: [number, number], premises: number[]}} Item */
/** @typedef {{section: string, premises_html: string[], conclusion_html: string, note: string}} Rule */
/** @typedef {{title: string, source: string, target: string, items: Item[], rules: Record<string, Rule>}} Data */

/** How many premises of one step are added at a time. */
const BATCH = 100;
/** How many rows are opened at the start, and by `*`. */
const OPENED = 60;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const sourceBytes = new TextEncoder().encode(data.source);
const tree = byId("tree");
/** @type {HTMLElement | null} */
let chosen = null;

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @type {(tag: string, className: string, html: string) => HTMLElement} */
function formula(tag, className, html) {
  const made = element(tag, className);
  made.innerHTML = html;
  return made;
}

/** @type {(className: string, ...content: Node[]) => HTMLElement} */
function row(className, ...content) {
  const made = element("li", className, element("div", "row", element("span", "toggle"), ...content));
  made.role = "treeitem";
  made.tabIndex = -1;
  made.ariaSelected = "false";
  return made;
}

/** @type {(index: number) => HTMLElement} */
function rowOf(index) {
  const item = data.items[index];
  const label = item.label ? [element("span", "label", item.label)] : [];
  const made = row(item.kind, ...label, formula("span", "", item.html));
  made.dataset.item = String(index);
  if (item.premises.length > 0) made.ariaExpanded = "false";
  return made;
}

/** @type {(li: HTMLElement) => Item | undefined} */
const itemOf = (li) => data.items[Number(li.dataset.item)];
/** @type {(li: HTMLElement) => HTMLElement | null} */
const parentOf = (li) => li.parentElement?.closest("li") ?? null;
/** @type {(li: HTMLElement) => HTMLElement[]} */
const shownPremises = (li) => (li.ariaExpanded === "true" ? /** @type {HTMLElement[]} */ ([...li.children[1].children]) : []);

/**
 * Rows for a batch of premises, for those after it, and for the last, where a failing premise is.
 * @type {(premises: number[], from: number) => HTMLElement[]}
 */
function batch(premises, from) {
  const left = premises.length - from - BATCH - 1;
  if (left <= 0) return premises.slice(from).map(rowOf);
  const more = row("more", document.createTextNode(`show more of the other ${left}`));
  more.dataset.from = String(from + BATCH);
  return [...premises.slice(from, from + BATCH).map(rowOf), more, rowOf(premises[premises.length - 1])];
}

/** @type {(li: HTMLElement, open: boolean) => void} */
function setOpen(li, open) {
  if (li.ariaExpanded !== String(!open)) return;
  li.ariaExpanded = String(open);
  if (!open) return li.children[1].remove();
  const group = element("ul", "", ...batch(itemOf(li)?.premises ?? [], 0));
  group.role = "group";
  li.append(group);
}

/** Opens level by level, while that shows few enough rows. @type {(li: HTMLElement) => void} */
function openBelow(li) {
  const queue = [li];
  for (const next of queue) {
    if (next !== li && queue.length + (itemOf(next)?.premises.length ?? 0) > OPENED) break;
    setOpen(next, true);
    queue.push(...shownPremises(next));
  }
}

/** @type {(li: HTMLElement) => void} */
function activate(li) {
  const parent = parentOf(li);
  if (!li.dataset.from || !parent) return setOpen(li, li.ariaExpanded === "false");
  const rows = batch(itemOf(parent)?.premises ?? [], Number(li.dataset.from));
  li.nextElementSibling?.remove();
  li.replaceWith(...rows);
  choose(rows[0]);
}

/** @type {(span: [number, number]) => void} */
function highlight([start, end]) {
  /** @type {(from: number, to?: number) => string} */
  const text = (from, to) => new TextDecoder().decode(sourceBytes.subarray(from, to));
  const lines = [];
  for (let from = 0; from < sourceBytes.length; ) {
    const to = sourceBytes.indexOf(10, from) + 1 || sourceBytes.length;
    const [first, last] = [start, end].map((at) => Math.min(Math.max(at, from), to));
    const line = element("span", "line", "");
    line.append(text(from, first), ...(last > first ? [element("mark", "", text(first, last))] : []), text(last, to));
    // A line that wraps goes on under its own start.
    line.style.setProperty("--indent", `${Math.min(text(from, to).replaceAll("\t", "    ").search(/\S|$/), 20) + 2}ch`);
    lines.push(line);
    from = to;
  }
  const source = byId("source");
  source.style.setProperty("--digits", `${String(lines.length).length}ch`);
  source.replaceChildren();
  lines.forEach((line) => source.append(line));
  source.querySelector("mark")?.scrollIntoView({ block: "nearest" });
}

/** @type {(name: string) => void} */
function showRule(name) {
  const rule = data.rules[name];
  const premises = element("div", "", ...rule.premises_html.map((html) => formula("span", "premise", html)));
  const figure = element("div", "figure", premises, formula("div", "conclusion", rule.conclusion_html));
  byId("rule-name").textContent = `${name} · ${rule.section}`;
  byId("rule").replaceChildren(figure, element("p", "note", rule.note));
}

/** @type {(li: HTMLElement | null | undefined) => void} */
function choose(li) {
  if (!li) return;
  if (chosen) Object.assign(chosen, { ariaSelected: "false", tabIndex: -1 });
  chosen = Object.assign(li, { ariaSelected: "true", tabIndex: 0 });
  li.focus({ preventScroll: true });
  li.children[0].scrollIntoView({ block: "nearest" });
  // A premise that is no step belongs to the step that it is a premise of.
  const step = itemOf(li)?.rule ? itemOf(li) : itemOf(parentOf(li) ?? li);
  if (!step) return;
  highlight(step.span);
  showRule(step.rule);
}

/** @type {(li: HTMLElement) => HTMLElement} */
function lastShown(li) {
  const last = shownPremises(li).at(-1);
  return last ? lastShown(last) : li;
}

/** @type {(li: HTMLElement | null) => HTMLElement | null} */
const after = (li) => li && (/** @type {HTMLElement | null} */ (li.nextElementSibling) ?? after(parentOf(li)));

const root = rowOf(0);

/** @type {Record<string, (li: HTMLElement) => void>} */
const keys = {
  ArrowDown: (li) => choose(shownPremises(li)[0] ?? after(li)),
  ArrowUp: (li) => choose(li.previousElementSibling instanceof HTMLElement ? lastShown(li.previousElementSibling) : parentOf(li)),
  ArrowRight: (li) => (li.ariaExpanded === "false" ? setOpen(li, true) : choose(shownPremises(li)[0])),
  ArrowLeft: (li) => (li.ariaExpanded === "true" ? setOpen(li, false) : choose(parentOf(li))),
  Home: () => choose(root),
  End: () => choose(lastShown(root)),
  Enter: activate,
  " ": activate,
  "*": openBelow,
};

tree.addEventListener("keydown", (event) => {
  if (!chosen || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
  event.preventDefault();
  keys[event.key](chosen);
});

tree.addEventListener("click", (event) => {
  const target = /** @type {HTMLElement} */ (event.target);
  const li = target.closest("li");
  if (!li) return;
  const again = li === chosen;
  choose(li);
  if (again || target.matches(".toggle") || li.dataset.from) activate(li);
});

document.title = byId("title").textContent = data.title;
byId("target").textContent = data.target;
tree.append(root);
openBelow(root);
// A partial derivation starts at its failing premise.
let start = root;
while (itemOf(start)?.kind === "partial" && start.ariaExpanded) {
  setOpen(start, true);
  start = shownPremises(start).at(-1) ?? start;
}
choose(start);
