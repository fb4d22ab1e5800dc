import { element, keepingFocus, onKeys } from "./dom";

const ROW_HEIGHT = 24;
const SPARE_ROWS = 10;

/** A run of rows that are made only when they scroll into view. */
export interface Run {
  length: number;
  row(index: number): HTMLElement;
}

/** A list of any length, of which only the rows in view exist. */
export class LongList {
  private readonly canvas = element("div", { className: "rows" });
  readonly node = element("main", { className: "long", tabIndex: 0, onscroll: () => this.draw() }, this.canvas);
  private runs: Run[] = [];
  private drawn = new Map<number, HTMLElement>();

  constructor() {
    new ResizeObserver(() => this.draw()).observe(this.node);
    const page = (): number => Math.floor(this.node.clientHeight / ROW_HEIGHT);
    onKeys(this.node, {
      ArrowDown: () => this.move(1),
      ArrowUp: () => this.move(-1),
      PageDown: () => this.move(page()),
      PageUp: () => this.move(-page()),
      Home: () => this.move(-Infinity),
      End: () => this.move(Infinity),
    });
  }

  private get length(): number {
    return this.runs.reduce((sum, run) => sum + run.length, 0);
  }

  /** Moves the focus by so many rows, from the one that has it or else from the top of the view. */
  move(rows: number): void {
    const { scrollTop, clientHeight } = this.node;
    const from = [...this.drawn].find(([, row]) => row.contains(document.activeElement))?.[0] ?? Math.ceil(scrollTop / ROW_HEIGHT) - 1;
    const to = Math.max(0, Math.min(this.length - 1, from + rows));
    this.node.scrollTop = Math.max(Math.min(scrollTop, to * ROW_HEIGHT), (to + 1) * ROW_HEIGHT - clientHeight);
    this.draw();
    const row = this.drawn.get(to);
    (row?.querySelector("button") ?? row)?.focus({ preventScroll: true });
  }

  set(runs: Run[]): void {
    this.runs = runs;
    this.drawn.clear();
    keepingFocus(this.node, () => {
      this.canvas.replaceChildren();
      this.canvas.style.height = `${this.length * ROW_HEIGHT}px`;
      this.draw();
    });
  }

  /** Rows that stay in view are kept, so that one with the focus does not lose it. */
  private draw(): void {
    const first = Math.floor(this.node.scrollTop / ROW_HEIGHT) - SPARE_ROWS;
    const end = first + Math.ceil(this.node.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
    const wanted = new Map<number, HTMLElement>();
    let start = 0;
    for (const run of this.runs) {
      for (let at = Math.max(first, start); at < Math.min(end, start + run.length); at++) {
        wanted.set(at, this.drawn.get(at) ?? run.row(at - start));
      }
      start += run.length;
    }
    for (const [at, row] of this.drawn) if (!wanted.has(at)) row.remove();
    const firstKept = this.canvas.firstChild;
    let isBeforeKept = true;
    for (const [at, row] of wanted) {
      row.style.top = `${at * ROW_HEIGHT}px`;
      if (row.isConnected) isBeforeKept = false;
      else this.canvas.insertBefore(row, isBeforeKept ? firstKept : null);
    }
    this.drawn = wanted;
  }
}
