import type { Cells, Column, Fault, Input } from "./protocol";
import { button, element, keepingFocus, keyed } from "./dom";

function hint(text: string): HTMLElement {
  return element("span", { className: "hint" }, text);
}

function storedRows({ name, isOne, columns, stored, storedCount }: Input): string {
  if (isOne || storedCount === 0) return "";
  const rows = stored.map((row) => (row.length > 0 ? `${name}(${row.join(",")})` : name)).join(", ");
  const rest = storedCount > stored.length ? ` and ${storedCount - stored.length} more` : "";
  return `The files give ${rows}${rest}.${columns.some(({ isKey }) => isKey) ? " A row with the same key replaces one." : ""}`;
}

/** A field for each column of each input. */
export class Form {
  readonly root = element("form", { className: "inputs", tabIndex: -1, onsubmit: (event) => event.preventDefault() });
  private inputs: Input[] = [];
  private cells: Cells = {};
  private stamp = "";

  constructor(private readonly onChange: (cells: Cells) => void) {}

  /** What the user is typing stays, as long as the declarations do. */
  show(base: string, inputs: Input[], cells: Cells, faults: Fault[]): void {
    const stamp = JSON.stringify([base, inputs]);
    if (stamp !== this.stamp) {
      [this.stamp, this.inputs, this.cells] = [stamp, inputs, cells];
      this.draw();
    }
    const wrong = new Set(faults.map(({ field }) => JSON.stringify(field)));
    for (const field of this.root.querySelectorAll(".field [data-key]")) field.ariaInvalid = String(wrong.has(field.getAttribute("data-key") ?? ""));
  }

  get filled(): Cells {
    return this.cells;
  }

  private draw(): void {
    const parts = this.inputs.map((input) => (input.columns.length === 0 ? this.flag(input) : this.table(input)));
    const none = element("p", { className: "hint" }, "Nothing is declared to fill in. A line such as ", element("code", {}, "#input one age(years: 0..120)."), " makes a field.");
    keepingFocus(this.root, () => this.root.replaceChildren(...(parts.length > 0 ? parts : [none])));
  }

  private setRows({ id }: Input, rows: string[][]): void {
    this.cells[id] = rows;
    this.onChange(this.cells);
  }

  private flag(input: Input): HTMLElement {
    const isFixed = input.storedCount > 0 || input.isOne;
    const box = element("input", { type: "checkbox", checked: isFixed || Boolean(this.cells[input.id]?.length), disabled: isFixed });
    box.onchange = () => this.setRows(input, box.checked ? [[]] : []);
    return element("div", { className: "flag" }, element("label", {}, keyed(input.id, box), element("b", {}, input.name)), hint(`${input.documentation} ${storedRows(input)}`.trim()));
  }

  private field({ name, isKey, kind, takes, values }: Column, row: string[], place: [string, number, number]): HTMLElement {
    const [range, value] = [values.join(" to "), row[place[2]] ?? ""];
    const control =
      kind === "list"
        ? element("select", {}, ...values.map((listed) => element("option", { value: listed }, listed)))
        : element("input", { type: "text", spellcheck: false, inputMode: kind === "number" ? "decimal" : "text", placeholder: kind === "date" ? "YYYY-MM-DD" : range });
    Object.assign(control, { value, title: takes });
    control.oninput = () => {
      row[place[2]] = control.value;
      this.onChange(this.cells);
    };
    return element("label", { className: "field" }, hint(isKey ? `${name} (key)` : name), keyed(JSON.stringify(place), control));
  }

  private table(input: Input): HTMLElement {
    const { id, name, isOne, columns, documentation } = input;
    const rows = this.cells[id] ?? [];
    const change = (others: string[][], focus: string): void => {
      this.setRows(input, others);
      this.draw();
      [...this.root.querySelectorAll<HTMLElement>("[data-key]")].find((part) => part.getAttribute("data-key") === focus)?.focus();
    };
    const lines = rows.map((row, at) => {
      const remove = button("Remove", () => change(rows.filter((other) => other !== row), `add ${id}`), `Remove this row of ${name}`);
      return element("div", { className: "fields" }, ...columns.map((column, index) => this.field(column, row, [id, at, index])), ...(isOne ? [] : [remove]));
    });
    const blank = columns.map(({ kind, values }) => (kind === "list" ? (values[0] ?? "") : ""));
    const add = keyed(`add ${id}`, button("Add a row", () => change([...rows, blank], JSON.stringify([id, rows.length, 0])), `Add a row of ${name}`));
    return element("fieldset", {}, element("legend", {}, name), hint(`${documentation} ${storedRows(input)}`.trim()), ...lines, ...(isOne ? [] : [add]));
  }
}
