"use strict";
// Text from a report reaches the page only through `element`, and so never as markup.

const PAGE_SIZE = 100;
const FINDINGS_AT_ONCE = 200;
const COLOURS = ["#3b74c4", "#e08a1e", "#2f9e77", "#b1569b", "#d4574a", "#57b5d6", "#8a7a2e"];
const OTHER_COLOUR = "#98a1ad";
const NO_EXPORTER = "(not named)";
const STATUSES = ["invalid", "unchecked", "valid"];
const COLUMNS = [
  { key: "file", title: "File" },
  { key: "status", title: "Status", width: 92 },
  { key: "errors", title: "Errors", width: 76, isNumber: true },
  { key: "warnings", title: "Warnings", width: 96, isNumber: true },
  { key: "instances", title: "Instances", width: 100, isNumber: true },
  { key: "schema", title: "Schema", width: 215 },
  { key: "level", title: "Level", width: 84 },
  { key: "exporter", title: "Exporter", width: 170 },
];
// Controls other than tab and line feed, and what reorders text.
const INVISIBLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

const byId = (id) => document.getElementById(id);
const grouped = (number) => number.toLocaleString("en");
const collator = new Intl.Collator("en", { numeric: true });

const run = JSON.parse(document.querySelector("script.run").textContent);
const files = Array.from(document.querySelectorAll("script.file"), (block) => {
  const file = JSON.parse(block.textContent);
  const next = block.nextElementSibling;
  file.findingsBlock = next.className === "findings" ? next : null;
  file.exporter ??= NO_EXPORTER;
  file.words = [file.file, file.schema, file.exporter].join("\n").toLowerCase();
  return file;
});
const view = { page: 0, sortKey: "status", isDescending: false, open: new Set(), files: [] };

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  const spellOut = (character) => `\\u{${character.charCodeAt(0).toString(16)}}`;
  for (const child of children) {
    if (child != null) node.append(typeof child === "string" ? child.replace(INVISIBLE, spellOut) : child);
  }
  return node;
}

function link(text, onClick) {
  const button = element("button", "link", text);
  button.type = "button";
  button.onclick = onClick;
  return button;
}

function addTo(map, key, amount) {
  map.set(key, (map.get(key) ?? 0) + amount);
}

const largestFirst = (map) => [...map].sort((a, b) => b[1] - a[1] || collator.compare(a[0], b[0]));

function showTotals() {
  const { valid, invalid, unchecked, errors, warnings } = run.totals;
  const totals = [
    [files.length, "files", "plain"], [valid, "valid", "valid"], [invalid, "invalid", "invalid"],
    [unchecked, "unchecked", "unchecked"], [errors, "errors", "error"], [warnings, "warnings", "warning"],
    [run.suppressed, "suppressed", "plain"],
  ];
  byId("totals").append(...totals.map(([number, label, tone]) =>
    element("div", "total", element("b", number ? tone : "plain", grouped(number)), label)));
  byId("summary").textContent = run.summary;
  byId("footer").textContent = `Written by stepcheck ${run.version}`;
}

function showChart() {
  const byCode = new Map(), byExporter = new Map(), byBoth = new Map();
  for (const file of files) {
    for (const [code, count] of Object.entries(file.counts)) {
      addTo(byCode, code, count);
      addTo(byExporter, file.exporter, count);
      if (!byBoth.has(code)) byBoth.set(code, new Map());
      addTo(byBoth.get(code), file.exporter, count);
    }
  }
  const series = largestFirst(byExporter).slice(0, COLOURS.length).map(([name], rank) => [name, COLOURS[rank]]);
  const painted = (className, colour) => {
    const node = element("span", className);
    node.style.background = colour;
    return node;
  };

  const codes = largestFirst(byCode);
  for (const [code, total] of codes) {
    const parts = series.map(([name, colour]) => [name, colour, byBoth.get(code).get(name) ?? 0]);
    parts.push(["Other exporters", OTHER_COLOUR, parts.reduce((rest, part) => rest - part[2], total)]);
    const bar = element("div", "bar");
    bar.style.width = `${(100 * total) / codes[0][1]}%`;
    for (const [name, colour, count] of parts.filter((part) => part[2] > 0)) {
      const part = bar.appendChild(painted("", colour));
      part.style.flex = count;
      part.title = `${name}: ${grouped(count)}`;
    }
    const label = link(code, () => {
      byId("code").value = byId("code").value === code ? "" : code;
      refilter();
      byId("filters").scrollIntoView({ block: "nearest" });
    });
    label.title = run.meanings[code] ?? "";
    byId("chart").append(label, bar, element("span", "number", grouped(total)));
  }
  if (byExporter.size > series.length) series.push(["Other exporters", OTHER_COLOUR]);
  byId("legend").append(...series.map(([name, colour]) => element("span", "", painted("swatch", colour), name)));
  byId("chart-section").hidden = codes.length === 0;
}

function findingView(finding) {
  const node = element("div", `finding ${finding.severity}`);
  const code = element("b", finding.severity, `${finding.severity}[${finding.code}]`);
  node.append(element("p", "", code, " ", element("b", "", finding.message)));
  const { excerpt } = finding;
  if (excerpt) {
    const place = element("span", "aside", `${finding.line}:${finding.column}`);
    node.append(element("pre", "", place, excerpt.before, element("mark", "", excerpt.text), excerpt.after));
  } else if (finding.line != null) {
    node.append(element("p", "aside", `line ${finding.line}`));
  }
  const remarks = [["", finding.label], ...finding.notes.map((note) => ["note: ", note]), ["help: ", finding.help]];
  for (const [kind, text] of remarks) {
    if (text) node.append(element("p", "", element("span", "aside", kind), text));
  }
  return node;
}

function detailsRow(file) {
  const code = byId("code").value;
  const findings = JSON.parse(file.findingsBlock?.textContent ?? "[]")
    .filter((finding) => !code || finding.code === code);
  const more = link("Show more", () => {
    more.before(...findings.splice(0, FINDINGS_AT_ONCE).map(findingView));
    more.hidden = findings.length === 0;
  });
  const notes = file.omitted ? [...file.notes, `Not listed: ${file.omitted}.`] : file.notes;
  const cell = element("td", "", more, ...notes.map((note) => element("p", "aside", note)));
  cell.colSpan = COLUMNS.length;
  more.onclick();
  return element("tr", "details", cell);
}

function fileRows(file) {
  const row = element("tr", "row");
  const title = file.file.replaceAll("\n", "\\n");
  let name = element("div", "name", title);
  if (file.findingsBlock || file.notes.length > 0) {
    name = link(title, () => {
      if (view.open.delete(file)) {
        row.nextSibling.remove();
      } else {
        view.open.add(file);
        row.after(detailsRow(file));
      }
      name.ariaExpanded = view.open.has(file);
    });
    name.ariaExpanded = view.open.has(file);
  }
  row.append(element("td", "", name), element("td", file.status, file.status));
  for (const { key, isNumber } of COLUMNS.slice(2)) {
    const value = file[key];
    row.append(isNumber ? element("td", "number", value == null ? "" : grouped(value)) : element("td", "", value));
  }
  return view.open.has(file) ? [row, detailsRow(file)] : [row];
}

const filesOnPage = () => view.files.slice(view.page * PAGE_SIZE, (view.page + 1) * PAGE_SIZE);

function showPage(page) {
  view.page = page;
  const shown = filesOnPage(), first = page * PAGE_SIZE;
  byId("rows").replaceChildren(...shown.flatMap(fileRows));
  byId("range").textContent = shown.length === 0 ? "No file matches."
    : `${grouped(first + 1)} to ${grouped(first + shown.length)} of ${grouped(view.files.length)}`;
  byId("previous").disabled = page === 0;
  byId("next").disabled = first + shown.length >= view.files.length;
}

function refilter() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const [status, code, exporter] = ["status", "code", "exporter"].map((id) => byId(id).value);
  view.files = files.filter((file) => (!status || file.status === status) && (!code || code in file.counts)
    && (!exporter || file.exporter === exporter) && words.every((word) => file.words.includes(word)));

  const { key, isNumber } = COLUMNS.find((column) => column.key === view.sortKey);
  const compare = isNumber ? (a, b) => a - b : (a, b) => collator.compare(a ?? "", b ?? "");
  view.files.sort((a, b) => (view.isDescending ? compare(b[key], a[key]) : compare(a[key], b[key])));
  COLUMNS.forEach((column, position) => {
    const order = view.isDescending ? "descending" : "ascending";
    byId("columns").children[position].ariaSort = column.key === key ? order : null;
  });
  showPage(0);
}

function setUpTable() {
  for (const { key, title, width, isNumber } of COLUMNS) {
    const heading = element("th", isNumber ? "number" : "", link(title, () => {
      view.isDescending = view.sortKey === key ? !view.isDescending : Boolean(isNumber);
      view.sortKey = key;
      refilter();
    }));
    if (width) heading.style.width = `${width}px`;
    byId("columns").append(heading);
  }
  const choices = {
    status: STATUSES,
    code: files.flatMap((file) => Object.keys(file.counts)),
    exporter: files.map((file) => file.exporter),
  };
  for (const [id, values] of Object.entries(choices)) {
    for (const value of [...new Set(values)].sort(collator.compare)) {
      byId(id).appendChild(element("option", "", value)).value = value;
    }
    byId(id).onchange = refilter;
  }
  byId("search").oninput = refilter;
  byId("previous").onclick = () => showPage(view.page - 1);
  byId("next").onclick = () => showPage(view.page + 1);
  byId("expand").onclick = () => {
    const closed = filesOnPage().filter((file) => file.findingsBlock && !view.open.has(file));
    if (closed.length === 0) view.open.clear();
    for (const file of closed) view.open.add(file);
    byId("expand").textContent = closed.length === 0 ? "Open all" : "Close all";
    showPage(view.page);
  };

  const withFindings = files.filter((file) => file.findingsBlock);
  if (withFindings.length === 1) view.open.add(withFindings[0]);
  refilter();
}

showTotals();
showChart();
setUpTable();
document.querySelector("main").hidden = false;
