// Page elements. Strings only ever become text nodes, so a name cannot turn into markup.

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(child => child !== null && child !== undefined && child !== false));
  return node;
}

/** The body of a popup or tooltip. */
function card({ number, name, kind, facts = [] }) {
  return element(
    "div",
    "pc-card",
    element("strong", "", number ? `${number}. ` : "", element("bdi", "", name)),
    kind ? element("div", "pc-muted", kind) : null,
    ...facts.map(([label, value]) =>
      element("div", "pc-fact", element("span", "", label), element("b", "", value)),
    ),
  );
}

/** Not with toLocaleString, whose first call takes longer than tracing a city's streets. */
function countPeople(people) {
  return people < 0.5 ? "fewer than 1" : String(Math.round(people)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Whether white stands out more than black, by WCAG's measure, on "#rrggbb" or "rgb(r, g, b)". */
function isDark(colour) {
  const hex = colour.match(/^#(..)(..)(..)/);
  const parts = hex ? hex.slice(1).map(pair => parseInt(pair, 16)) : (colour.match(/[\d.]+/g) ?? []);
  const [r, g, b] = parts.map(part => (part < 11 ? part / 3295 : ((part / 255 + 0.055) / 1.055) ** 2.4));
  return 0.2126 * r + 0.7152 * g + 0.0722 * b < 0.179;
}
