// What the server's commands return, and what passes between the extension and its views.

export interface Place {
  uri: string;
  range: { start: { line: number; character: number } };
}

export interface Target {
  uri: string;
  object?: string | null;
  position?: { line: number; character: number };
  literal?: string | null;
}

export interface Solved {
  name: string | null;
  answerSets: string[][];
  complete: boolean;
  optimal?: boolean;
}

export interface Results {
  objects: { name: string | null; summary: string | null }[];
  selected: Solved | null;
}

export interface Hierarchy {
  objects: { id: number; name: string; location: Place | null; summary: string | null; noAnswerSet: boolean }[];
  inherits: { from: number; to: number }[];
  overrides: { from: number; to: number; label: string }[];
}

export interface Status {
  running: boolean;
  done: number;
  total: number;
  resultsChanged: boolean;
}

export type Page =
  | { kind: "answerSets"; object: string | null; results: Results }
  | { kind: "hierarchy"; hierarchy: Hierarchy }
  | { kind: "explanation"; text: string }
  | { kind: "notice"; text: string };

export type Request =
  | { kind: "ready" }
  | { kind: "solve"; object: string | null }
  | { kind: "explain"; object: string | null; literal: string | null }
  | { kind: "copy"; text: string }
  | { kind: "reveal"; place: Place };
