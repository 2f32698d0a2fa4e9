"use strict";

/* exported drive */
function drive(actions) {
  const text = (selector) => document.querySelector(selector)?.textContent ?? "";
  const state = () => ({
    chosen: text('[aria-selected="true"] > .row'),
    focused: document.activeElement.ariaSelected === "true",
    marked: text("mark"),
    rule: text("#rule-name") + text("#rule"),
    source: text("#source"),
    target: text("#target"),
    title: document.title,
    rows: document.querySelectorAll("li").length,
    items: JSON.parse(text("#data")).items.length,
    loaders: document.querySelectorAll("[src], [href]").length,
  });
  const seen = [state()];
  for (const action of actions) {
    if (action.startsWith("css:")) document.querySelector(action.slice(4)).click();
    else document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key: action, bubbles: true }));
    seen.push(state());
  }
  document.body.append(Object.assign(document.createElement("output"), { textContent: JSON.stringify(seen) }));
}
