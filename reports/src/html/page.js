"use strict";
// Users' text only ever goes into the page through textContent.

const ROW_HEIGHT = 22;
const ROWS_DRAWN = 60;
const LEVEL_CHANGE = 2;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Every word must occur, and no word that starts with a minus.
function matcher(query) {
  const words = query.toLowerCase().split(/\s+/).filter((word) => word && word !== "-");
  return (text) => words.every((word) => (word[0] === "-" ? !text.includes(word.slice(1)) : text.includes(word)));
}

function toggle(button, changed) {
  button.ariaPressed = "false";
  button.addEventListener("click", () => {
    button.ariaPressed = String(button.ariaPressed !== "true");
    changed();
  });
  return button;
}

// The table of frames. Only the rows in view exist as elements.
class Frames {
  constructor(data) {
    this.data = data;
    this.rows = data.rows.map(([number, micros, ...rest]) => {
      const [sender, service, frame, meaning] = rest.map((place) => data.texts[place]);
      const words = [sender, service, frame, meaning].join(" ").toLowerCase();
      return { number, micros, sender, service, frame, meaning, level: rest[4], words };
    });
    const filter = () => this.filter();
    const choice = (key) => {
      const names = [...new Set(this.rows.map((row) => row[key]))].sort();
      const options = names.map((name) => new Option(name, name));
      return make("select", { ariaLabel: key, onchange: filter }, new Option(`Every ${key}`, ""), ...options);
    };
    const placeholder = "Filter frames: 6041, abort, -sync";
    this.search = make("input", { type: "search", placeholder, ariaLabel: "Filter the frames", oninput: filter });
    this.sender = choice("sender");
    this.service = choice("service");
    this.notable = toggle(make("button", {}, "Changes and trouble"), filter);
    this.rangeButton = make("button", { hidden: true, title: "Show all times" });
    this.count = make("output");
    this.body = make("div", { role: "rowgroup" });
    const head = this.line("head", [data.untimed ? "line" : "time (s)", "sender", "service", "frame", "meaning"]);
    this.view = make("div", { className: "frames", role: "table", tabIndex: 0, onscroll: () => this.draw() }, head, this.body);
    this.detail = make("p", { className: "detail" });
    const tools = [this.search, this.sender, this.service, this.notable, this.rangeButton, this.count];
    this.elements = [make("div", { className: "tools" }, ...tools), this.view, this.detail];
    this.filter();
  }

  time(micros) {
    return (micros / 1e6).toFixed(this.data.untimed ? 0 : 6);
  }

  line(className, cells) {
    const spans = cells.map((text) => make("span", { role: "cell", textContent: text }));
    return make("div", { className: `row ${className}`, role: "row" }, ...spans);
  }

  filter() {
    const matches = matcher(this.search.value);
    const least = this.notable.ariaPressed === "true" ? LEVEL_CHANGE : 0;
    const [from, to] = this.range ?? [-Infinity, Infinity];
    const found = this.rows.filter(
      (row) =>
        row.level >= least &&
        row.micros >= from &&
        row.micros <= to &&
        [row.sender, ""].includes(this.sender.value) &&
        [row.service, ""].includes(this.service.value) &&
        matches(row.words),
    );
    const whole = !least && !this.search.value && !this.sender.value && !this.service.value;
    this.shown = found.flatMap((row, place) => {
      const gap = whole && place > 0 ? row.number - found[place - 1].number - 1 : 0;
      return gap > 0 ? [{ gap, micros: found[place - 1].micros }, row] : [row];
    });
    const kept = this.rows.length < this.data.events ? " kept" : "";
    this.count.value = `${found.length.toLocaleString("en")} of ${this.rows.length.toLocaleString("en")}${kept}`;
    this.view.scrollTop = 0;
    this.draw();
  }

  draw() {
    const first = Math.max(0, Math.floor(this.view.scrollTop / ROW_HEIGHT) - 20);
    this.body.style.height = `${this.shown.length * ROW_HEIGHT}px`;
    this.body.style.paddingTop = `${first * ROW_HEIGHT}px`;
    const lines = this.shown.slice(first, first + ROWS_DRAWN).map((row) => {
      if (row.gap) return make("div", { className: "row gap" }, `${row.gap.toLocaleString("en")} left out`);
      const cells = [this.time(row.micros), row.sender, row.service, row.frame, row.meaning];
      const line = this.line(`level-${row.level}${row === this.sought ? " sought" : ""}`, cells);
      // A long meaning is cut in its row.
      line.onpointerenter = () => (this.detail.textContent = row.meaning);
      return line;
    });
    this.body.replaceChildren(...lines);
  }

  // Scrolls to the row nearest in time.
  seek(micros) {
    const distance = (row) => (row && !row.gap ? Math.abs(row.micros - micros) : Infinity);
    this.sought = this.shown.reduce((best, row) => (!row.gap && distance(row) <= distance(best) ? row : best), undefined);
    this.view.scrollTop = (this.shown.indexOf(this.sought) - 8) * ROW_HEIGHT;
    this.detail.textContent = this.sought?.meaning ?? "";
    this.draw();
  }

  show(micros) {
    this.seek(micros);
    this.view.scrollIntoView({ block: "nearest" });
  }

  limit(range) {
    this.range = range;
    this.rangeButton.hidden = !range;
    this.rangeButton.textContent = range ? `${range.map((micros) => this.time(micros)).join(" to ")} ✕` : "";
    this.filter();
    if (range && this.view.closest(".bus") && !this.data.untimed) {
      const [from, to] = range.map((micros) => this.time(micros));
      this.detail.textContent = `For a page of this part alone, decode with --from ${from}s --to ${to}s`;
    }
  }
}

// A cursor through all plots. A click seeks in the table, and a drag limits it.
function linkPlots(plots, data, frames) {
  const [left, right] = data.plot;
  const label = make("span");
  const cursor = make("div", { className: "cursor", hidden: true }, label);
  const chosen = make("div", { className: "chosen", hidden: true });
  const share = (event) => {
    const box = plots.getBoundingClientRect();
    return Math.min(right, Math.max(left, (event.clientX - box.left) / box.width));
  };
  const micros = (at) => 1e6 * (data.axis[0] + ((at - left) / (right - left)) * (data.axis[1] - data.axis[0]));
  let start = null;
  const dragged = (at) => start !== null && Math.abs(at - start) > 0.004;
  plots.append(chosen, cursor);
  plots.onpointerdown = (event) => (start = event.button === 0 ? share(event) : null);
  plots.onpointerleave = () => (cursor.hidden = true);
  plots.onpointermove = (event) => {
    const at = share(event);
    cursor.hidden = false;
    cursor.style.left = `${100 * at}%`;
    label.textContent = frames.time(micros(at));
    if (!dragged(at)) return;
    plots.setPointerCapture(event.pointerId);
    chosen.hidden = false;
    Object.assign(chosen.style, { left: `${100 * Math.min(at, start)}%`, width: `${100 * Math.abs(at - start)}%` });
  };
  plots.onpointercancel = () => (start = null);
  plots.onpointerup = (event) => {
    const at = share(event);
    if (dragged(at)) frames.limit([Math.min(at, start), Math.max(at, start)].map(micros));
    else if (start !== null) frames.show(micros(at));
    start = null;
  };
  frames.rangeButton.onclick = () => {
    chosen.hidden = true;
    frames.limit(null);
  };
}

function key() {
  const signs = [["▮", "#94a3b8", "frames sent"], ["●", "#2563eb", "change"], ["▲", "#d97706", "warning"], ["◆", "#dc2626", "error"]];
  const parts = signs.flatMap(([sign, colour, meaning]) => [make("i", { style: `color:${colour}` }, sign), meaning]);
  return make("p", { className: "key" }, "Click a plot to find its frames, or drag to choose a time.", ...parts);
}

function showRecording(recording) {
  if (!recording || recording.frames) return;
  const data = JSON.parse(recording.querySelector("script").textContent);
  recording.append(recording.querySelector("template").content);
  const plots = recording.querySelector(".plots");
  recording.frames = new Frames(data);
  plots.after(key());
  recording.append(...recording.frames.elements);
  linkPlots(plots, data, recording.frames);
  if (data.failure !== null) recording.frames.seek(data.failure);
}

function setUpCases() {
  const find = document.getElementById("find");
  if (!find) return;
  const cases = [...document.querySelectorAll(".case")];
  const buttons = [...document.querySelectorAll("nav button")];
  const filter = () => {
    const matches = matcher(find.value);
    const verdicts = buttons.filter((button) => button.ariaPressed === "true").map((button) => button.dataset.verdict);
    for (const item of cases) {
      const wanted = verdicts.length === 0 || verdicts.includes(item.dataset.verdict)
        || verdicts.includes("warned") && "warned" in item.dataset;
      item.hidden = !(wanted && matches(item.dataset.words.toLowerCase()));
    }
    document.getElementById("none").hidden = cases.some((item) => !item.hidden);
  };
  find.oninput = filter;
  buttons.forEach((button) => toggle(button, filter));
  for (const item of cases) {
    const show = () => item.open && showRecording(item.querySelector(".recording"));
    item.open ||= location.hash === `#${item.id}`;
    item.addEventListener("toggle", show);
    show();
  }
  for (const link of document.querySelectorAll("#warnings a")) {
    // A filter may hide the case.
    link.onclick = () => void Object.assign(document.querySelector(link.hash), { hidden: false, open: true });
  }
}

function setUpBuses() {
  for (const bus of document.querySelectorAll(".bus")) {
    const recording = bus.querySelector(".recording");
    showRecording(recording);
    for (const button of bus.querySelectorAll("[data-micros]")) {
      button.onclick = () => recording.frames.show(Number(button.dataset.micros));
    }
  }
}

setUpCases();
setUpBuses();
