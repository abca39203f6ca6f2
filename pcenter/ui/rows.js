// A table that sorts by a click on a heading, and whose rows can be opened. Every cell is set as text.

function cell(tag, text, onClick) {
  const node = document.createElement(tag);
  const holder = onClick ? node.appendChild(document.createElement("button")) : node;
  Object.assign(holder, { textContent: text }, onClick && { type: "button", onclick: onClick });
  return node;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const box = (parentElement.box ??= parentElement.appendChild(document.createElement("div")));
  Object.assign(box, { className: "ui-table ui-rows", tabIndex: 0, role: "group", ariaLabel: data.label });
  box.dataset.table = data.name;

  function draw() {
    const focused = [...box.querySelectorAll("button")].indexOf(document.activeElement);
    const table = document.createElement("table"),
      head = table.createTHead().insertRow(),
      body = table.createTBody(),
      { column, rising } = box.order ?? {};
    data.header.forEach((title, index) => {
      const heading = cell("th", title, () => {
        box.order = { column: index, rising: column === index ? !rising : index === 0 };
        draw();
      });
      heading.scope = "col";
      if (column === index) heading.ariaSort = rising ? "ascending" : "descending";
      head.append(heading);
    });
    const compare = (a, b) =>
      column ? a.values[column - 1] - b.values[column - 1] : a.cells[0].localeCompare(b.cells[0], "en", { numeric: true });
    const sorted = box.order ? [...data.rows].sort((a, b) => (rising ? compare(a, b) : compare(b, a))) : data.rows;
    for (const { key, cells } of sorted) {
      const row = body.insertRow(),
        open = () => setTriggerValue("opened", { key, click: Math.random() });
      row.append(Object.assign(cell("th", cells[0], data.opens && (() => {})), { scope: "row" }));
      row.append(...cells.slice(1).map(text => cell("td", text)));
      if (data.opens) row.onclick = open; // The button's click arrives here too.
      if (data.opens && key === data.chosen) row.ariaCurrent = "true";
    }
    if (data.total) table.createTFoot().insertRow().append(...data.total.map(text => cell("td", text)));
    box.replaceChildren(table);
    box.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
  }
  draw();
}
