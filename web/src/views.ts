// Shows the chosen view. The compiler writes its markup, and the report's script makes it move.

import { type Arrows, adorn, arrowsOf, setUpAnalyses, setUpPasses } from "../../templates/report/views.js";
import { element, make, prose } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { type Desk, setUpExercise } from "./exercise.ts";
import type { Range } from "./protocol.ts";
import { setUpSteps } from "./steps.ts";
import type { Work } from "./work.ts";

const MOST_SECONDS = 10;
/** In milliseconds. Drawing holds up the keys, so a view that is slow to draw waits for a pause in the typing. */
const [SLOW, PAUSE] = [120, 250];
/** The style sheet guesses the height of this many lines or remarks. */
const BATCH = 20;

export interface Surroundings extends Desk {
  editor: Editor;
}

export class Views {
  readonly #around: Surroundings;
  readonly #frame = element("views", HTMLElement);
  #shown: HTMLElement | undefined;
  #arrows: Arrows | undefined;
  #wanted: Work | undefined;
  #isSlow = false;

  constructor(around: Surroundings) {
    this.#around = around;
    this.#frame.addEventListener("keydown", (event) => {
      const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
      if (!isTyping && this.#arrows?.(...arrowsOf(event))) event.preventDefault();
    });
  }

  async show(work: Work): Promise<void> {
    this.#frame.ariaBusy = "true";
    const isEdit = work.program !== this.#wanted?.program;
    this.#wanted = work;
    if (isEdit && this.#isSlow) await new Promise((resume) => setTimeout(resume, PAUSE));
    if (work !== this.#wanted) return;
    const outcome = await this.#around.lane.ask({ topic: "view", work }, { seconds: MOST_SECONDS });
    if (outcome.kind === "outdated" || work !== this.#wanted) return;
    this.#frame.ariaBusy = "false";
    this.#around.editor.spotlight();

    // The report's script looks at the whole page, so only one view has content.
    const view = element(work.view, HTMLElement);
    if (view !== this.#shown) this.#shown?.replaceChildren();
    this.#shown = view;
    // While the text has an error, the last good view stays, so that typing does not make it flash.
    view.inert = outcome.kind !== "answered";
    const why = outcome.kind === "refused" ? outcome.why : `Stopped after ${MOST_SECONDS} seconds. Does the program end?`;
    element("excuse", HTMLElement).replaceChildren(...(view.inert ? [make("p", {}, ...prose(why))] : []));
    this.#arrows = undefined;
    if (outcome.kind !== "answered") return;

    const start = performance.now();
    const scrolled = Array.from(view.querySelectorAll(".scroll"), (pane) => pane.scrollTop);
    view.innerHTML = outcome.answer;
    this.#arrows = this.#setUp(work.view, view);
    view.querySelectorAll(".scroll").forEach((pane, index) => (pane.scrollTop = scrolled[index] ?? 0));
    this.#isSlow = performance.now() - start > SLOW;
  }

  #setUp(name: Work["view"], view: HTMLElement): Arrows | undefined {
    const spotlight = (item?: HTMLElement) => {
      const range = item?.dataset.range;
      this.#around.editor.spotlight(range ? (JSON.parse(range) as Range) : undefined);
    };
    for (const item of view.querySelectorAll<HTMLElement>(".remark")) {
      // A pointer at rest "enters" each new remark, which would scroll the editor away from the typing.
      item.onpointermove = item.onfocus = () => {
        spotlight(item);
      };
    }
    // It adorns each stage only once that is shown.
    if (name === "passes") return setUpPasses();
    adorn(view);
    if (name === "optimized") view.querySelectorAll(".scroll").forEach(batch);
    if (name === "analyses") return setUpAnalyses();
    if (name === "steps") return setUpSteps(view, spotlight);
    if (name === "exercise") setUpExercise(view, this.#around);
    return undefined;
  }
}

/** Groups a long list, so that the browser lays out only the groups that are in sight. */
function batch(list: Element): void {
  const items = [...list.children];
  while (items.length > 0) list.append(make("div", { className: "batch" }, ...items.splice(0, BATCH)));
}
