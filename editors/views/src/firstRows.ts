import type { Cells, Column, Input } from "./protocol";

function firstValue({ kind, values }: Column): string {
  const today = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  return values[0] ?? { number: "0", date: today, text: "", list: "" }[kind];
}

/** A row for each input that takes exactly one and has none in the form. */
export function firstRows(inputs: Input[], cells: Cells): Cells {
  const lacking = inputs.filter(({ id, isOne }) => isOne && !cells[id]);
  return Object.fromEntries(lacking.map(({ id, stored, columns }) => [id, [stored[0] ?? columns.map(firstValue)]]));
}
