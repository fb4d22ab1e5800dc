// What the server's commands return, and what passes between the extension and its views.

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

export type Page = AnswerSetsPage | { kind: "hierarchy"; hierarchy: Hierarchy; isRefresh: boolean } | { kind: "explanation"; outlined: Outlined };

/** It stands above the page until the next one. An empty one takes it away. */
export interface Banner {
  kind: "banner";
  text: string;
}

export type Request =
  | { kind: "ready" }
  | { kind: "solve"; object: string | null }
  | { kind: "explain"; object: string | null; literal: string | null }
  | { kind: "copy"; text: string }
  | { kind: "reveal"; place: Place };
