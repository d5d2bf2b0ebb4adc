// Runs the program, and shows its output as it comes.

import { element, make, prose } from "./dom.ts";
import type { Lane, Outcome } from "./lane.ts";
import type { Run } from "./protocol.ts";
import type { Work } from "./work.ts";

/** A run that nobody asked for ends after this long, so that an endless loop does not drain a battery. */
export const UNASKED_SECONDS = 3;
/** In milliseconds. A shorter run replaces the old output in one step, with no flicker. */
const REFRESH = 150;

export class Runner {
  readonly #lane: Lane;
  readonly #pane = element("run-pane", HTMLElement);
  readonly #output = element("output", HTMLElement);
  readonly #ending = element("ending", HTMLElement);
  readonly #button = element("run", HTMLButtonElement);
  #isRunning = false;

  constructor(lane: Lane, current: () => Work) {
    this.#lane = lane;
    this.#button.onclick = () => {
      if (this.#isRunning) lane.stop();
      else void this.run(current());
    };
  }

  async run(work: Work, seconds?: number): Promise<void> {
    this.#pane.ariaBusy = "true";
    let printed = "";
    const refresh = setInterval(() => {
      this.#show(printed, "running…");
    }, REFRESH);
    const onPrint = (text: string) => (printed += text);
    const outcome = await this.#lane.ask({ topic: "run", work }, { seconds, onPrint });
    clearInterval(refresh);
    if (outcome.kind === "outdated") return;
    this.#pane.ariaBusy = "false";
    const run = outcome.kind === "answered" ? outcome.answer : undefined;
    const count = run?.operations ?? null;
    const effort = count === null ? "" : `${count.toLocaleString("en")} ${count === 1 ? "operation" : "operations"}`;
    this.#show(printed + (run?.state ?? ""), effort, endingOf(outcome, seconds));
  }

  /** With no `ending`, the run goes on. */
  #show(text: string, status: string, ending?: HTMLElement[]): void {
    this.#isRunning = !ending;
    this.#button.textContent = this.#isRunning ? "Stop" : "Run";
    if (this.#output.textContent !== text) this.#output.textContent = text;
    element("effort", HTMLElement).textContent = status;
    this.#ending.replaceChildren(...(ending ?? []));
    this.#ending.parentElement?.scrollTo({ top: ending?.length ? this.#output.scrollHeight : 0 });
  }
}

function endingOf(outcome: Exclude<Outcome<Run>, { kind: "outdated" }>, seconds?: number): HTMLElement[] {
  const note = (tone: string, text: string) => make("p", { className: `note ${tone}` }, make("span", {}, ...prose(text)));
  switch (outcome.kind) {
    case "refused":
      return [note("declined", outcome.why)];
    case "stopped":
      return [note("warning", seconds ? `Stopped. A run that starts by itself gets ${seconds} seconds; Run has no limit.` : "Stopped.")];
    case "answered": {
      const { error, isCut } = outcome.answer;
      return [
        ...(isCut ? [note("declined", "The rest of the output is left out.")] : []),
        ...(error ? [note("error", `Line ${error.line}: ${error.message}`)] : []),
      ];
    }
  }
}
