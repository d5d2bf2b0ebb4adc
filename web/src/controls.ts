// The fields, buttons and checkboxes that hold the settings.

import { setUpTabs } from "../../templates/report/views.js";
import { chips, element, make } from "./dom.ts";
import type { Catalogue } from "./protocol.ts";
import { FORMS, LEVELS, VIEWS, type Work, oneOf } from "./work.ts";

const FORM_NAMES = { while: "While", tac: "three-address", ir: "SSA" };

export type Change = (change: Partial<Work>) => void;

/** Returns a function that makes the controls show some work. */
export function setUpControls(catalogue: Catalogue, change: Change): (work: Work) => void {
  const showView = setUpTabs((name) => {
    change({ view: oneOf(VIEWS, name) ?? "optimized" });
  });
  const forms = FORMS.map((name) => ({ name, text: FORM_NAMES[name] }));
  const showForm = chips(element("forms", HTMLElement), forms, (form) => {
    change({ form });
  });
  const analyses = catalogue.analyses.map(({ name, short, title }) => ({ name, text: short, title }));
  const showAnalysis = chips(element("kinds", HTMLElement), analyses, (analysis) => {
    change({ analysis });
  });
  const showPasses = setUpPassChoice(catalogue, change);

  const inputs = element("inputs", HTMLInputElement);
  const stdin = element("stdin", HTMLTextAreaElement);
  const integers = element("integers", HTMLSelectElement);
  for (const field of [inputs, stdin, integers]) {
    field.oninput = () => {
      const [checked, unbounded] = [integers.value === "checked", integers.value === "unbounded"];
      change({ inputs: inputs.value, stdin: stdin.value, checked, unbounded });
    };
  }

  return (work) => {
    showView(work.view);
    for (const part of document.querySelectorAll<HTMLElement>("[data-views]")) {
      part.hidden = !part.dataset.views?.split(" ").includes(work.view);
    }
    document.body.dataset.view = work.view;
    showForm(work.form);
    showAnalysis(work.analysis);
    showPasses(work);
    [inputs.value, stdin.value] = [work.inputs, work.stdin];
    integers.value = (["checked", "unbounded"] as const).find((kind) => work[kind]) ?? "wrapping";
  };
}

function setUpPassChoice({ passes, levels }: Catalogue, change: Change): (work: Work) => void {
  let level: Work["level"] = "-O2";
  const choices = LEVELS.map((name) => ({ name, text: name }));
  const showLevel = chips(element("levels", HTMLElement), choices, (level) => {
    change({ level, enable: [], disable: [] });
  });
  const onchange = () => {
    const changed = boxes.filter((box) => box.checked !== levels[level].includes(box.name));
    const names = (isOn: boolean) => changed.filter((box) => box.checked === isOn).map((box) => box.name);
    change({ enable: names(true), disable: names(false) });
  };
  const boxes: HTMLInputElement[] = passes.map(({ name, summary, technique }) => {
    const box = make("input", { type: "checkbox", name, onchange });
    element("pass-list", HTMLElement).append(make("label", { title: `${technique}: ${summary}` }, box, name));
    return box;
  });

  return (work) => {
    level = work.level;
    showLevel(level);
    const chosen = [...levels[level], ...work.enable].filter((name) => !work.disable.includes(name));
    for (const box of boxes) box.checked = chosen.includes(box.name);
    const flag = (name: "enable" | "disable") => (work[name].length > 0 ? `--${name} ${work[name].join()}` : "");
    element("flags", HTMLElement).textContent = `${flag("enable")} ${flag("disable")}`.trim();
  };
}
