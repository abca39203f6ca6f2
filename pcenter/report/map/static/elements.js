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

function countPeople(people) {
  return people < 0.5 ? "fewer than 1" : Math.round(people).toLocaleString("en-US");
}

/** From 0 for black to 1 for white, for "#rrggbb" or "rgb(r, g, b)". */
function brightness(colour) {
  const hex = colour.match(/^#(..)(..)(..)/);
  const [r, g, b] = hex ? hex.slice(1).map(pair => parseInt(pair, 16)) : (colour.match(/[\d.]+/g) ?? []);
  return (0.299 * r + 0.587 * g + 0.114 * b) / 255;
}
