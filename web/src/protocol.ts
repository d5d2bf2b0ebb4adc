// What the page asks the compiler, and what it answers. `web/compiler` is the other side.
// Markup in an answer comes from the compiler's templates, which escape all that they are given.

import type { Work } from "./work.ts";

/** Both count from 0, and `character` in UTF-16 code units. */
export interface Point {
  line: number;
  character: number;
}

export interface Range {
  start: Point;
  end: Point;
}

export interface Catalogue {
  version: string;
  passes: { name: string; summary: string; technique: string }[];
  levels: Record<Work["level"], string[]>;
  analyses: { name: string; short: string; title: string }[];
}

export interface Problem {
  range: Range;
  severity: "error" | "warning";
  message: string;
  fix: { title: string; edit: { range: Range; newText: string } } | null;
}

export interface Check {
  highlights: { at: Point; length: number; style: string }[];
  labels: { at: Point; text: string }[];
  problems: Problem[];
}

export interface Run {
  /** The final values, as the command line shows them. */
  state: string;
  error: { line: number; message: string } | null;
  /** A run with unbounded integers is not counted. */
  operations: number | null;
  isCut: boolean;
}

export interface Answers {
  catalogue: Catalogue;
  check: Check;
  hover: { range: Range; markup: string } | null;
  format: string;
  run: Run;
  view: string;
  mark: { markup: string; wrong: string[] };
}

export interface Question<Topic extends keyof Answers = keyof Answers> {
  topic: Topic;
  work: Work;
  at?: Point;
}

export type ToWorker = { module: WebAssembly.Module } | { question: Question };

export type FromWorker =
  | { kind: "printed"; text: string }
  | { kind: "answered"; answer: unknown }
  | { kind: "refused" | "crashed"; why: string };
