// What the server's commands return, and what passes between a view and the extension or the playground.

export interface Place {
  uri: string;
  range: { start: { line: number; character: number } };
}

export interface Target {
  uri: string;
  /** The id of a knowledge base, in place of the one in which the file is seen. */
  base?: string;
  object?: string | null;
  position?: { line: number; character: number };
  literal?: string | null;
}

export interface Followed {
  base: string;
  label: string;
  uri: string;
  likeness: string | null;
  object: string | null;
  literal: string | null;
  program: string | null;
  revision: number;
  isSaved: boolean;
  obstacle: string | null;
  unknown: string | null;
}

export interface Bases {
  seenIn: { id: string; label: string };
  bases: { id: string; label: string }[];
  companions?: { uri: string; label: string }[];
}

export interface Section {
  kind: "gained" | "lost" | "varying" | "derived" | "given";
  title: string;
  predicates: { predicate: string; literals: string[] }[];
}

export interface Sectioned {
  name: string | null;
  summary: string;
  outOfDate: boolean;
  answerSetCount: number;
  omittedAnswerSets: number;
  sections: Section[];
}

export interface Results {
  objects: { name: string | null; summary: string | null; outOfDate: boolean; revision: string | null }[];
  selected: Sectioned | null;
}

export interface Line {
  depth: number;
  parts: { text: string; code: boolean; location?: Place }[];
}

export interface Outlined {
  name: string | null;
  literal: string | null;
  base?: string;
  exact: Line[];
  plain: Line[] | null;
}

export interface HierarchyObject {
  id: number;
  name: string;
  location: Place | null;
  summary: string | null;
  noAnswerSet: boolean;
}

export interface Hierarchy {
  objects: HierarchyObject[];
  inherits: { from: number; to: number }[];
  overrides: { from: number; to: number; label: string }[];
  focus: number | null;
}

export interface Status {
  running: boolean;
  done: number;
  total: number;
  resultsChanged: boolean;
  testsChanged: boolean;
}

export interface Span {
  uri: string;
  range: Record<"start" | "end", { line: number; character: number }>;
}

export interface Test {
  id: string;
  name: string;
  location: Span;
  status: "pass" | "fail" | "error" | null;
  outOfDate: boolean;
  milliseconds: number;
  scope?: string;
  failures: { location: Span; message: string; details: string }[];
  warnings: string[];
}

export interface CoveredRule {
  location: Span;
  applied: boolean;
  branches: { name: string; taken: boolean }[];
}

export interface Tests {
  tests: Test[];
  coverage?: CoveredRule[];
  coverageOutOfDate: boolean;
  notEvaluated: { knowledgeBase: string; reason: string }[];
}

export interface Changes {
  headline: string | null;
  lines: Line[];
  stamp?: DiffStamp;
}

export interface DiffStamp {
  commit: string | null;
  text: string;
}

export interface AnswerSetsPage {
  kind: "answerSets";
  object: string | null;
  objects: (string | null)[];
  result: Sectioned | null;
}

/** By the id of each input, the texts in its rows. */
export type Cells = Record<string, string[][]>;

export interface Column {
  name: string;
  isKey: boolean;
  kind: "list" | "number" | "date" | "text";
  takes: string;
  /** Those of a list, or the ends of a range. */
  values: string[];
}

export interface Input {
  id: string;
  name: string;
  isOne: boolean;
  documentation: string;
  columns: Column[];
  stored: string[][];
  storedCount: number;
}

export interface Fault {
  message: string;
  field: [input: string, row: number, column: number] | null;
}

export interface Conclusion {
  literal: string;
  holds: "always" | "sometimes" | "never";
  sentence: string | null;
  /** The sentence says what the literal denies. */
  isOpposite: boolean;
  reversal: string;
}

export interface Tried {
  base: string;
  object: string | null;
  objects: (string | null)[];
  inputs: Input[];
  faults: Fault[];
  conclusions: Conclusion[] | null;
  omitted: number;
  edit?: { location: Place; text: string };
}

export interface Question {
  command: "dlpi.explain" | "dlpi.whatIf";
  literal: string | null;
  /** The result under which the answer stands. It is empty for a question that the user has typed. */
  about: string;
}

export interface TryPage {
  kind: "try";
  tried: Tried;
  cells: Cells;
  question?: Question;
  /** Absent while it is being worked out. A text tells why there is none. */
  answer?: Line[] | string;
}

export interface Verified {
  summary: string;
  findings: { location: Place; severity: string; message: string }[];
  objects: { name: string | null; scope: string; reason?: string; conflict: { input: string[]; explanation: string } | null }[];
}

export type Page = AnswerSetsPage | TryPage | { kind: "hierarchy"; hierarchy: Hierarchy; isRefresh: boolean } | { kind: "explanation"; outlined: Outlined };

/** It stands above the page until the next one. An empty one takes it away. */
export interface Banner {
  kind: "banner";
  text: string;
}

export type Request =
  | { kind: "ready" }
  | { kind: "solve"; object: string | null }
  | { kind: "explain"; object: string | null; literal: string | null }
  | { kind: "fill"; object: string | null; cells: Cells }
  | { kind: "ask"; question?: Question }
  | { kind: "keep" }
  | { kind: "copy"; text: string }
  | { kind: "reveal"; place: Place };
