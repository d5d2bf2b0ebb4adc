// All that the page holds. Links and saved work store it, so a field keeps its name and meaning.

export const LEVELS = ["-O0", "-O1", "-O2"] as const;
export const VIEWS = ["optimized", "passes", "counts", "graph", "analyses", "steps", "exercise"] as const;
export const FORMS = ["while", "tac", "ir"] as const;

export interface Work {
  program: string;
  /** As on the command line: `a=1 b=2`. */
  inputs: string;
  stdin: string;
  level: (typeof LEVELS)[number];
  /** Passes are stored as changes to a level, so that a link gains those that are added later. */
  enable: string[];
  disable: string[];
  checked: boolean;
  /** For the output and the steps. It excludes `checked`. */
  unbounded: boolean;
  view: (typeof VIEWS)[number];
  /** The language that the optimized program is shown in. */
  form: (typeof FORMS)[number];
  analysis: string;
  /** What was filled in, under keys such as `lv 3 entry`. */
  cells: Record<string, string>;
}

/** The work in a stored value. What is missing or has the wrong type takes its default. */
export function readWork(stored: unknown): Work {
  if (!isRecord(stored) || !isText(stored.program)) throw new Error("it holds no program");
  const cells = Object.entries(isRecord(stored.cells) ? stored.cells : {});
  return {
    program: stored.program,
    inputs: isText(stored.inputs) ? stored.inputs : "",
    stdin: isText(stored.stdin) ? stored.stdin : "",
    level: oneOf(LEVELS, stored.level) ?? "-O2",
    enable: Array.isArray(stored.enable) ? stored.enable.filter(isText) : [],
    disable: Array.isArray(stored.disable) ? stored.disable.filter(isText) : [],
    checked: stored.checked === true,
    unbounded: stored.unbounded === true && stored.checked !== true,
    view: oneOf(VIEWS, stored.view) ?? "optimized",
    form: oneOf(FORMS, stored.form) ?? "while",
    analysis: isText(stored.analysis) ? stored.analysis : "rd",
    cells: Object.fromEntries(cells.filter((cell): cell is [string, string] => isText(cell[1]))),
  };
}

export function oneOf<T extends string>(choices: readonly T[], value: unknown): T | undefined {
  return choices.find((choice) => choice === value);
}

function isText(value: unknown): value is string {
  return typeof value === "string";
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
