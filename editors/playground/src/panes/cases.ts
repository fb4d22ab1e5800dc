// The case that Try shows.
import { argumentsOf } from "../../../views/src/filter";
import type { Cells, Column, Input } from "../../../views/src/protocol";

function cellOf(value: string, column: Column | undefined): string {
  const isQuoted = value.startsWith('"') && !column?.values.includes(value);
  return isQuoted ? value.slice(1, -1).replace(/\\(["\\])/g, "$1") : value;
}

/** The rows of a form for facts as they are printed. */
export function cellsOf(facts: string[], inputs: Input[]): Cells {
  const rowsOf = ({ name, columns }: Input): string[][] => {
    const rows = facts.filter((fact) => fact.split("(")[0] === name).map(argumentsOf);
    return rows.filter((row) => row.length === columns.length).map((row) => row.map((value, at) => cellOf(value, columns[at])));
  };
  return Object.fromEntries(inputs.map((input) => [input.id, rowsOf(input)]));
}
