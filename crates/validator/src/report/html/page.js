"use strict";
// Text from a report reaches the page only through `element`, and so never as markup.

const PAGE_SIZE = 100;
const FINDINGS_AT_ONCE = 200;
const COLOURS = ["#3b74c4", "#e08a1e", "#2f9e77", "#b1569b", "#d4574a", "#57b5d6", "#8a7a2e"];
const OTHER_COLOUR = "#98a1ad";
const FEW_FINDINGS = 3;
const NO_EXPORTER = "(not named)";
const STATUSES = ["invalid", "unchecked", "valid"];
// In the order of the table: the worst first.
const USES = ["not usable", "unknown", "usable"];
const COLUMNS = [
  { key: "file", title: "File" },
  { key: "use", title: "Usable", width: 96 },
  { key: "status", title: "Status", width: 92 },
  { key: "harmful", title: "Harmful", width: 88, isNumber: true },
  { key: "errors", title: "Errors", width: 76, isNumber: true },
  { key: "warnings", title: "Warnings", width: 96, isNumber: true },
  { key: "instances", title: "Instances", width: 100, isNumber: true },
  { key: "schema", title: "Schema", width: 185 },
  { key: "level", title: "Level", width: 76 },
  { key: "exporter", title: "Exporter", width: 125 },
];
// Controls other than tab and line feed, and what reorders text.
const INVISIBLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

const byId = (id) => document.getElementById(id);
const grouped = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const collator = new Intl.Collator("en", { numeric: true });

const run = JSON.parse(document.querySelector("script.run").textContent);
const files = Array.from(document.querySelectorAll("script.file"), (block) => {
  const file = JSON.parse(block.textContent);
  const next = block.nextElementSibling;
  file.findingsBlock = next.className === "findings" ? next : null;
  file.exporter ??= NO_EXPORTER;
  file.use = file.usable == null ? "unknown" : file.usable ? "usable" : "not usable";
  file.words = [file.file, file.schema, file.exporter].join("\n").toLowerCase();
  return file;
});
const view = { page: 0, sortKey: "use", isDescending: false, open: new Set(), files: [] };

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

// The file, or how many there are and the folder or archive that holds them all.
function whatWasChecked() {
  if (files.length <= 1) return files[0]?.file ?? "no file";
  let common = files[0].file;
  for (const { file } of files) {
    while (!file.startsWith(common)) common = common.slice(0, -1);
  }
  const place = common.slice(0, Math.max(0, ...["/", "\\", "!"].map((mark) => common.lastIndexOf(mark))));
  return counted(files.length, "file") + (place && place !== "." ? ` in ${place}` : "");
}

function showAnswers() {
  const titles = { Usable: "Usable: will a receiver get what is meant?", Conforms: "Conforms to the standard?" };
  byId("answers").replaceChildren(...run.answers.map(({ question, answer, tone, reason }) => element("div", "answer",
    element("h2", "", titles[question] ?? question), element("b", tone, answer), element("p", "", reason))));
  const facts = [["What", whatWasChecked()], ["Contents", run.contents], ["How", run.scope], ["Written", run.written]];
  for (const [name, text] of facts.filter((fact) => fact[1])) {
    byId("facts").append(element("dt", "", name), element("dd", "", text));
  }
}

function showTotals() {
  const { valid, invalid, unchecked, errors, warnings, harmful, harmless } = run.totals;
  const impacts = harmful + harmless === errors + warnings ? [[harmful, "harmful", "harmful"], [harmless, "harmless", "plain"]] : [];
  const totals = [
    [files.length, "files", "plain"], [valid, "valid", "valid"], [invalid, "invalid", "invalid"],
    [unchecked, "unchecked", "unchecked"], [errors, "errors", "error"], [warnings, "warnings", "warning"],
    ...impacts, [run.suppressed, "suppressed", "plain"],
  ];
  byId("totals").append(...totals.map(([number, label, tone]) =>
    element("div", "total", element("b", number ? tone : "plain", grouped(number)), label)));
  byId("footer").textContent = `stepcheck ${run.version}. ${run.summary}`;
}

function filterLink(id, value) {
  return link(value, () => {
    byId(id).value = byId(id).value === value ? "" : value;
    refilter();
    byId("filters").scrollIntoView({ block: "nearest" });
  });
}

function showRules() {
  const rules = Object.entries(run.rules).sort(([, a], [, b]) => b.harmful - a.harmful || b.findings - a.findings);
  const number = (count, tone = "") => element("td", `number ${tone}`, count ? grouped(count) : "");
  for (const [rule, { harmful, harmless, files }] of rules) {
    const name = element("td", "", filterLink("rule", rule), element("p", "", run.ruleMeanings[rule]));
    byId("rules").append(element("tr", "", name, number(harmful, "harmful"), number(harmless), number(files)));
  }
  byId("rules-section").hidden = rules.length === 0;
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
    const label = filterLink("code", code);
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
  node.append(element("p", "", code, " ", element("b", "", finding.meaning ?? finding.message)));
  const { excerpt } = finding;
  if (excerpt) {
    const place = element("span", "aside", `${finding.line}:${finding.column}`);
    node.append(element("pre", "", place, excerpt.before, element("mark", "", excerpt.text), excerpt.after));
  } else if (finding.line != null) {
    node.append(element("p", "aside", `line ${finding.line}`));
  }
  const remarks = [
    ["", finding.label], ["product: ", finding.product], ["found: ", finding.meaning && finding.message],
    ...finding.notes.map((note) => ["note: ", note]), ["help: ", finding.help],
  ];
  for (const [kind, text] of remarks) {
    if (text) node.append(element("p", "", element("span", "aside", kind), text));
  }
  return node;
}

function findingList(findings) {
  const list = element("div", "", link("Show more", () => {
    more.before(...findings.splice(0, FINDINGS_AT_ONCE).map(findingView));
    more.hidden = findings.length === 0;
  }));
  const more = list.firstChild;
  more.onclick();
  return list;
}

// A line for each rule or code, which opens to its findings.
function foldedLists(file, harmless) {
  return file.groups.filter((group) => group.impact === "harmless").flatMap(({ code, rule, severity, count }) => {
    const findings = harmless.filter((it) => it.code === code && it.rule === rule && it.severity === severity);
    if (findings.length === 0) return [];
    const text = findings[0].meaning ?? (count > 1 && !rule ? run.meanings[code] : null) ?? findings[0].message;
    const line = element("summary", "", element("span", severity, counted(count, severity)), ` ${text} `,
      element("span", "aside", `[${rule ?? code}]`));
    const list = element("details", "", line, findingList(findings));
    list.open = file.harmless <= FEW_FINDINGS && !file.harmful;
    return [list];
  });
}

function detailsRow(file) {
  const code = byId("code").value, rule = byId("rule").value.toLowerCase();
  const findings = JSON.parse(file.findingsBlock?.textContent ?? "[]")
    .filter((finding) => (!code || finding.code === code) && (!rule || finding.rule?.toLowerCase() === rule));
  const harmless = findings.filter((finding) => finding.impact === "harmless");
  const others = findings.filter((finding) => finding.impact !== "harmless");
  const notes = file.omitted ? [...file.notes, `Not listed: ${file.omitted}.`] : file.notes;
  const cell = element("td", "",
    file.contents && element("p", "aside", file.contents),
    others.length > 0 && file.usable === false ? element("h3", "", "Harmful: a receiver may lose or misread this") : null,
    findingList(others),
    harmless.length > 0 ? element("h3", "", "Harmless: every value still arrives") : null,
    ...foldedLists(file, harmless),
    ...notes.map((note) => element("p", "aside", note)));
  cell.colSpan = COLUMNS.length;
  return element("tr", "details", cell);
}

function fileRows(file) {
  const row = element("tr", "row");
  const title = file.file.replaceAll("\n", "\\n");
  let name = element("div", "name", title);
  if (file.findingsBlock || file.notes.length > 0 || file.contents) {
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
  row.append(element("td", "", name), element("td", file.use.replace(" ", "-"), file.use), element("td", file.status, file.status));
  for (const { key, isNumber } of COLUMNS.slice(3)) {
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
  const [use, status, code, rule, exporter] = ["use", "status", "code", "rule", "exporter"].map((id) => byId(id).value);
  view.files = files.filter((file) => (!status || file.status === status) && (!code || code in file.counts)
    && (!use || file.use === use) && (!rule || file.rules.includes(rule))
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
    use: USES,
    status: STATUSES,
    rule: Object.keys(run.rules),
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

showAnswers();
showTotals();
showChart();
showRules();
setUpTable();
document.querySelector("main").hidden = false;
