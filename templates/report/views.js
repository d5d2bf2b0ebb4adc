// How the views behave, in the report and in the playground. `views.d.ts` has the types of the exports.
// A view arrives complete. This script only chooses what shows, and writes text, never markup.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const clamp = (value, last) => Math.max(0, Math.min(value, last));

// Calls `onChoose` with the name of each view that the user chooses. Returns a function that shows one.
export function setUpTabs(onChoose) {
  const tabs = all("[role=tab]");
  const views = all("[role=tabpanel]");
  const show = (name) => {
    const index = Math.max(0, views.findIndex((view) => view.id === name));
    showOnly(views, index);
    markOnly(tabs, index, "aria-selected");
    tabs.forEach((tab, at) => (tab.tabIndex = at === index ? 0 : -1));
    return views[index];
  };
  tabs.forEach((tab, index) => {
    views[index].tabIndex = -1;
    // Choosing a view hands it the arrow keys, which on a focused tab move between tabs.
    tab.addEventListener("click", () => {
      show(views[index].id).focus({ preventScroll: true });
      onChoose(views[index].id);
    });
    tab.addEventListener("keydown", (event) => {
      const [across] = arrowsOf(event);
      if (!across) return;
      event.stopPropagation();
      const next = (index + across + tabs.length) % tabs.length;
      onChoose(show(views[next].id).id);
      tabs[next].focus();
    });
  });
  return show;
}

// How far a key moves across, and how far down.
export function arrowsOf({ key, altKey, ctrlKey, metaKey }) {
  const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  return (!altKey && !ctrlKey && !metaKey && arrows[key]) || [0, 0];
}

// Colours a view's code, and sizes its graphs.
export function adorn(view) {
  all("[data-language]", view).forEach(colour);
  for (const drawing of all(".drawing", view)) {
    drawing.style.setProperty("--width", drawing.firstElementChild.getAttribute("width"));
  }
}

export function setUpTheme() {
  const root = document.documentElement;
  document.getElementById("theme").addEventListener("click", () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  });
}

function setUpRemarks() {
  const chips = all("[data-pass]");
  const declined = document.getElementById("show-declined");
  let pass = "";
  const filter = () => {
    for (const note of all("#remarks .note")) {
      const otherPass = pass !== "" && note.dataset.tag !== pass;
      note.hidden = otherPass || (!declined.checked && note.matches(".declined"));
    }
  };
  declined.addEventListener("change", filter);
  chips.forEach((chip, index) =>
    chip.addEventListener("click", () => {
      pass = chip.dataset.pass;
      markOnly(chips, index, "aria-pressed");
      filter();
    }),
  );
}

export function setUpPasses(view = document) {
  const steps = all(".step", view);
  const stages = all(".stage", view);
  if (stages.length === 0) return () => false;
  let current = 0;
  const show = (wanted) => {
    // The buttons belong to a stage, so the focus has to move on with it.
    const focused = all("button", stages[current]).indexOf(document.activeElement);
    current = clamp(wanted, stages.length - 1);
    showOnly(stages, current);
    adorn(stages[current]);
    markOnly(steps, current, "aria-current");
    all("button", stages[current])[focused]?.focus();
    reveal(steps[current]);
    reveal(stages[current].querySelector(".stands-out, .sides [data-mark='+'], .sides [data-mark='-']"));
  };
  steps.forEach((step, index) => step.addEventListener("click", () => show(index)));
  stages.forEach((stage, index) => {
    onSteps(stage, (by) => show(index + by));
    markEnds(stage, index, stages.length - 1);
  });
  show(0);
  return (across) => across && (show(current + across), true);
}

function setUpCode() {
  const listings = all(".listing");
  const status = document.getElementById("counterparts");
  let chosen = null;
  const choose = (line) => {
    chosen?.removeAttribute("aria-selected");
    chosen = line;
    line.setAttribute("aria-selected", true);
    all(".lit").forEach((lit) => lit.classList.remove("lit"));
    const origin = line.dataset.line;
    const [, ir, assembly] = listings.map((listing) => {
      const counterparts = all(`[data-line="${origin}"]`, listing);
      counterparts.forEach((counterpart) => counterpart.classList.add("lit"));
      reveal(listing.contains(line) ? line : counterparts[0]);
      return counterparts.length;
    });
    const lines = (count) => (count === 1 ? "1 line" : `${count || "no"} lines`);
    status.textContent = !origin
      ? "This line belongs to no one line of the source."
      : `Source line ${origin} became ${lines(ir)} of the IR and ${lines(assembly)} of the assembly shown.`;
  };
  for (const listing of listings) {
    listing.addEventListener("click", ({ target }) => {
      if (target.closest(".line")) choose(target.closest(".line"));
    });
  }
  return (across, down) => {
    if (!across && !down) return false;
    const from = Math.max(0, listings.indexOf(document.activeElement));
    const listing = listings[clamp(from + across, listings.length - 1)];
    const lines = all(".line", listing);
    const next = listing.contains(chosen)
      ? lines[clamp(lines.indexOf(chosen) + down, lines.length - 1)]
      : (listing.querySelector(".lit") ?? lines[0]);
    listing.focus();
    if (next) choose(next);
    return true;
  };
}

export function setUpAnalyses() {
  const chips = all("[data-analysis]");
  const panes = all(".analysis");
  const nodes = new Map(all("#analyses [data-label]").map((node) => [node.dataset.label, node]));
  const steppers = panes.map((pane) => (pane.dataset.rounds ? setUpRounds(pane, nodes) : () => {}));
  let current;
  const show = (index) => {
    current = index;
    showOnly(panes, index);
    markOnly(chips, index, "aria-pressed");
    nodes.forEach((node) => node.classList.remove("stands-out"));
    steppers[index]?.(0);
  };
  chips.forEach((chip, index) => chip.addEventListener("click", () => show(index)));
  for (const row of all(".facts tbody tr")) {
    const node = nodes.get(row.cells[0].textContent);
    row.addEventListener("mouseenter", () => node?.classList.add("pointed"));
    row.addEventListener("mouseleave", () => node?.classList.remove("pointed"));
    row.addEventListener("click", () => reveal(node));
    [...row.cells].slice(2).forEach((cell) => writeSet(cell, cell.textContent));
  }
  show(0);
  return (across) => across && (steppers[current]?.(across), true);
}

// Returns a function that moves the table on by a number of rounds. It starts at the fixed point.
function setUpRounds(pane, nodes) {
  const captions = JSON.parse(pane.dataset.rounds);
  const last = captions.length - 1;
  const slider = pane.querySelector("input");
  const rows = all("tbody tr", pane).map((row) => [row, JSON.parse(row.dataset.history)]);
  slider.max = last;
  slider.value = last;
  const step = (by) => {
    const round = clamp(slider.valueAsNumber + by, last);
    slider.value = round;
    const title = round === 0 ? "Start" : `Round ${round} of ${last}`;
    const end = round === last ? ", so this is the fixed point" : "";
    pane.querySelector("output").textContent = `${title}: ${captions[round]}${end}`;
    markEnds(pane, round, last);
    for (const [row, history] of rows) {
      const after = (limit) => history.findLast(([at]) => at <= Math.max(limit, 0)).slice(1);
      const [now, before] = [after(round), after(round - 1)];
      [...row.cells].slice(-2).forEach((cell, side) => {
        writeSet(cell, now[side], now[1 - side]);
        cell.classList.toggle("changed", now[side] !== before[side]);
      });
      nodes.get(row.cells[0].textContent)?.classList.toggle("stands-out", !!row.querySelector(".changed"));
    }
  };
  slider.addEventListener("input", () => step(0));
  onSteps(pane, step);
  return step;
}

// Lets a line break between the members of a set, but not inside a short one. Given the set on
// the block's other side, it makes the members that differ stand out.
function writeSet(cell, text, opposite) {
  if (!text.startsWith("{")) return cell.replaceChildren(text);
  const members = (set) => set.slice(1, -1).split(", ");
  const shared = new Set(members(opposite ?? ""));
  const parts = members(text).map((member, index, { length }) => {
    const part = `${index === 0 ? "{" : ""}${member}${index === length - 1 ? "}" : ","}`;
    const kind = opposite === undefined ? "" : shared.has(member) ? "passed" : "touched";
    return span(part, member.length < 32 ? `${kind} whole` : kind);
  });
  cell.replaceChildren(...parts.flatMap((part) => [" ", part]).slice(1));
}

function colour(element) {
  const keywords =
    "if|then|else|fi|while|do|od|done|repeat|until|for|to|downto|begin|end|endif|endwhile|skip|read|" +
    "print|write|assert|array|break|continue|halt|goto|proc|fun|is|call|return|var|val|res|in|and|or|not|true|false";
  const common = String.raw`(?<comment>//.*)|(?<literal>"(?:\\.|[^"\\])*"|(?<![\p{L}\d_.])(?:0x[\da-f]+|\d+))`;
  colour.patterns ??= {
    while: new RegExp(String.raw`${common}|(?<keyword>(?<![\p{L}\d_])(?:${keywords})(?![\p{L}\d_]))`, "gu"),
    ir: new RegExp(String.raw`${common}|(?<target>^[\w.]+)|(?<operation>(?<=^\s+|\s=\s)[a-z]\w*(?:\.[a-z]\w*)*(?= (?![=<>!])|$))`, "gu"),
  };
  const text = element.textContent;
  element.style.setProperty("--hang", `${Math.min(text.search(/\S|$/), 16) + 2}ch`);
  const parts = [];
  let done = 0;
  for (const match of text.matchAll(colour.patterns[element.dataset.language])) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    parts.push(text.slice(done, match.index), span(match[0], kind));
    done = match.index + match[0].length;
  }
  element.replaceChildren(...parts, text.slice(done));
  delete element.dataset.language;
}

function span(textContent, className = "") {
  return Object.assign(document.createElement("span"), { textContent, className });
}

function showOnly(elements, index) {
  elements.forEach((element, at) => (element.hidden = at !== index));
}

function markOnly(elements, index, attribute) {
  elements.forEach((element, at) => element.setAttribute(attribute, at === index));
}

export function onSteps(within, step) {
  within.querySelector(".previous").addEventListener("click", () => step(-1));
  within.querySelector(".next").addEventListener("click", () => step(1));
}

export function markEnds(within, position, last) {
  within.querySelector(".previous").setAttribute("aria-disabled", position === 0);
  within.querySelector(".next").setAttribute("aria-disabled", position === last);
}

// Scrolls the element's own pane, and only if the element is out of sight.
export function reveal(element) {
  if (!element) return;
  const pane = element.closest(".scroll");
  const [inner, outer] = [element.getBoundingClientRect(), pane.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    pane.scrollTop += inner.top - outer.top - outer.height / 4;
  }
  if (!element.matches(".line") && (inner.left < outer.left || inner.right > outer.right)) {
    pane.scrollLeft += inner.left - outer.left - Math.max(0, outer.width - inner.width) / 2;
  }
}
