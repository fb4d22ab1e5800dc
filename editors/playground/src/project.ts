// What the user works on. It comes from links and from storage too, so nothing in it is trusted.
import type { Cells } from "../../views/src/protocol";

export const PANES = ["results", "try", "hierarchy", "tests", "verify"] as const;
export type PaneName = (typeof PANES)[number];
export type File = [name: string, text: string];

export interface Project {
  files: File[];
  /** The source whose knowledge base is shown. */
  source: string;
  pane: PaneName;
  object: string | null;
  cells: Cells;
  /** The rules are out of sight. */
  isFolded: boolean;
}

export const MOST_FILES = 50;
/** Of a whole project, as JSON. */
export const MOST_BYTES = 2 << 20;
const KINDS = /\.(dlpi|dlv|lp|toml|csv|tsv|tab|txt|json|jsonl|ndjson)$/;

export function isSource(name: string): boolean {
  return /\.(dlpi|dlv|lp)$/.test(name);
}

/** Why a file cannot be called so, if it cannot. */
export function faultOfName(name: string): string | undefined {
  const isPlain = (part: string): boolean => /^[^.\s][^\\:"\p{C}]*$/u.test(part);
  if (name.length > 200 || !name.split("/").every(isPlain)) return "A name may not start with a dot or a space, or hold a quote, a colon or a backslash.";
  return KINDS.test(name) ? undefined : "A name ends in .dlpi, .dlv or .lp for rules, or in .csv, .tsv, .json or .jsonl for a table.";
}

function isListOf<Item>(value: unknown, isItem: (item: unknown) => item is Item): value is Item[] {
  return Array.isArray(value) && value.every(isItem);
}

const isText = (value: unknown): value is string => typeof value === "string";
const isRow = (value: unknown): value is string[] => isListOf(value, isText);
const isFile = (value: unknown): value is File => isRow(value) && value.length === 2 && !faultOfName(value[0] ?? "");

/** Only the files are required. It throws if they are not in order. */
export function projectOf(data: unknown): Project {
  const { files, source, pane, object, cells, isFolded } = Object(data) as Record<string, unknown>;
  if (!isListOf(files, isFile) || new Set(files.map(([name]) => name)).size < files.length) throw new Error("its files are malformed");
  if (files.length > MOST_FILES) throw new Error(`it has more than ${MOST_FILES} files`);
  const sources = files.map(([name]) => name).filter(isSource);
  if (sources[0] === undefined) throw new Error("it has no file of rules");
  const rows = Object.entries(Object(cells) as Record<string, unknown>).flatMap(([id, given]) => (isListOf(given, isRow) ? [[id, given] as const] : []));
  return {
    files: files.map(([name, text]) => [name, text]),
    source: sources.find((name) => name === source) ?? sources[0],
    pane: PANES.find((name) => name === pane) ?? "results",
    object: isText(object) ? object : null,
    cells: Object.fromEntries(rows),
    isFolded: isFolded === true,
  };
}
