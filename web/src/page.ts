// Holds the work, and brings each part of the page up to date when it changes.

import { setUpControls } from "./controls.ts";
import { element, make } from "./dom.ts";
import { Editor } from "./editor.ts";
import { EXAMPLES } from "./examples.ts";
import { Lane } from "./lane.ts";
import { fromFragment, toFragment } from "./link.ts";
import { showProblems } from "./problems.ts";
import type { Catalogue } from "./protocol.ts";
import { Runner, UNASKED_SECONDS } from "./runner.ts";
import { load, save } from "./storage.ts";
import { Views } from "./views.ts";
import type { Work } from "./work.ts";

const EARLIER = "Your earlier program";

export class Page {
  #work: Work;
  readonly #checks: Lane;
  /** For what is asked only now and then. */
  readonly #errands: Lane;
  readonly #editor: Editor;
  readonly #runner: Runner;
  readonly #views: Views;
  readonly #showControls: (work: Work) => void;

  constructor(module: WebAssembly.Module, checks: Lane, catalogue: Catalogue, work: Work) {
    const current = () => this.#work;
    this.#work = work;
    this.#checks = checks;
    this.#errands = new Lane(module);
    this.#editor = new Editor(element("editor", HTMLElement), work.program, {
      onEdit: (program) => {
        this.#change({ program });
      },
      hover: async (at) => {
        const outcome = await this.#errands.ask({ topic: "hover", work: this.#work, at });
        return outcome.kind === "answered" ? outcome.answer : null;
      },
    });
    this.#runner = new Runner(new Lane(module), current);
    this.#views = new Views({
      lane: new Lane(module),
      editor: this.#editor,
      current,
      onFill: (cells) => {
        this.#change({ cells });
      },
    });
    this.#showControls = setUpControls(catalogue, (change) => {
      this.#change(change);
    });
    this.#setUpCommands();
    this.#refresh(() => true);
  }

  async openLink(): Promise<void> {
    if (!location.hash) return;
    try {
      this.#open(await fromFragment(location.hash));
    } catch (error) {
      announce(error instanceof Error ? error.message : String(error), "alert");
    }
  }

  #setUpCommands(): void {
    const examples = element("examples", HTMLSelectElement);
    examples.append(...[...EXAMPLES.keys(), EARLIER].map((name) => make("option", { value: name }, name)));
    examples.onchange = () => {
      const work = EXAMPLES.get(examples.value) ?? load("earlier");
      if (work) this.#open(work);
    };
    element("share", HTMLElement).onclick = () => this.#share();
    element("format", HTMLElement).onclick = () => this.#format();
    addEventListener("hashchange", () => void this.openLink());
    addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) void this.#runner.run(this.#work);
    });
  }

  /** Puts other work in place of this, which is kept if it is the user's own. */
  #open(work: Work): void {
    const { program, cells } = this.#work;
    const isOwn = exampleOf(this.#work) === undefined || Object.keys(cells).length > 0;
    const isReplaced = program !== work.program || JSON.stringify(cells) !== JSON.stringify(work.cells);
    const isKept = isOwn && isReplaced && save("earlier", this.#work);
    this.#editor.replace(work.program);
    this.#change({ ...work, program: this.#work.program });
    this.#refresh(() => true);
    if (isKept) announce(`What you had before is under Examples, as “${EARLIER}”.`);
  }

  #change(change: Partial<Work>): void {
    const before = this.#work;
    this.#work = { ...before, ...change };
    announce("");
    if (!save("current", this.#work)) announce("This browser does not save your work. Keep it with Share.", "alert");
    // A reload must show this work, and not that of a link.
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
    this.#refresh((...fields) => fields.some((field) => before[field] !== this.#work[field]));
  }

  #refresh(changed: (...fields: (keyof Work)[]) => boolean): void {
    const work = this.#work;
    const examples = element("examples", HTMLSelectElement);
    examples.value = exampleOf(work) ?? "";
    for (const option of examples.options) option.hidden = option.value === "" || (option.value === EARLIER && !load("earlier"));
    this.#showControls(work);

    const runsDifferently = changed("program", "inputs", "stdin", "level", "enable", "disable", "checked", "unbounded");
    if (changed("program", "inputs")) void this.#check(work);
    if (runsDifferently) void this.#runner.run(work, UNASKED_SECONDS);
    if (runsDifferently || changed("view", "form", "analysis")) void this.#views.show(work);
  }

  async #check(work: Work): Promise<void> {
    const outcome = await this.#checks.ask({ topic: "check", work });
    if (outcome.kind === "outdated") return;
    const check = outcome.kind === "answered" ? outcome.answer : { highlights: [], labels: [], problems: [] };
    this.#editor.show(check);
    showProblems(this.#editor, check.problems);
  }

  async #format(): Promise<void> {
    const { program } = this.#work;
    const outcome = await this.#errands.ask({ topic: "format", work: this.#work });
    if (outcome.kind === "refused") announce(`Not formatted: ${outcome.why}.`, "alert");
    if (outcome.kind === "answered" && program === this.#work.program) this.#editor.replace(outcome.answer);
  }

  async #share(): Promise<void> {
    history.replaceState(null, "", await toFragment(this.#work));
    try {
      await navigator.clipboard.writeText(location.href);
      announce("The link is copied. It holds the program and the settings.");
    } catch {
      announce("The address of this page now holds the program and the settings. Copy it to share them.");
    }
  }
}

export function announce(text: string, tone: "alert" | "news" = "news"): void {
  Object.assign(element("notice", HTMLElement), { textContent: text, className: tone });
}

function exampleOf({ program }: Work): string | undefined {
  return [...EXAMPLES].find(([, example]) => example.program === program)?.[0];
}
