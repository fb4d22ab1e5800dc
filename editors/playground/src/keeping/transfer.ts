// Files from the user's disk, and back to it.
import { zipSync } from "fflate";
import { element } from "../../../views/src/dom";
import type { File } from "../project";

/** As a spreadsheet may have saved it. */
export async function textOf(file: Blob): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** An `#import` of all columns of a CSV file. Nothing for another kind of file. */
export function importOf([name, text]: File): string | undefined {
  if (!/\.(csv|tsv|tab)$/.test(name)) return undefined;
  const header = /^(?:"[^"]*"|[^"\r\n])*/.exec(text)?.[0] ?? "";
  const unquoted = header.replace(/"[^"]*"/g, "");
  const [separator = ","] = [",", ";", "\t"].sort((left, right) => unquoted.split(right).length - unquoted.split(left).length);
  const cells = header.match(new RegExp(`(?:"[^"]*"|[^"${separator}])+`, "g")) ?? [];
  const names = cells.map((cell) => cell.trim().replace(/^"|"$/g, "")).filter((cell) => /^[^"\\\r\n]+$/.test(cell));
  const columns = names.map((cell) => (/^(?!(not|non|v|from)$)[a-z]\w*$/i.test(cell) ? cell.toLowerCase() : `"${cell}"`));
  const predicate = name.replace(/^.*\/|\.\w+$/g, "").toLowerCase().replace(/\W+/g, "_").replace(/^[^a-z]+|_$|^(not|non|v)$/g, "") || "row";
  return columns.length > 0 ? `#import ${predicate}(${columns.join(", ")}) from "${name}".` : undefined;
}

/** One file as it is, and several in an archive. */
export function download(files: File[]): void {
  const entries = files.map(([name, text]) => [name, new TextEncoder().encode(text)] as const);
  const [name, bytes] = entries.length === 1 && entries[0] ? entries[0] : ["dlpi-project.zip", zipSync(Object.fromEntries(entries))];
  const href = URL.createObjectURL(new Blob([new Uint8Array(bytes)], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
