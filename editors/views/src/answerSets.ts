import type { AnswerSetsPage, Section } from "./protocol";
import { button, element, keepingFocus, keyed, notice, onKeys, send } from "./dom";
import { argumentsOf, parseFilter } from "./filter";
import { LongList, type Run } from "./longList";

/** A predicate with more literals starts folded, so that the others stay in sight. */
const LARGE_PREDICATE = 50;
/** A predicate with no more literals needs no heading. */
const SMALL_PREDICATE = 3;

function single(row: () => HTMLElement): Run {
  return { length: 1, row };
}

function amount(size: number): HTMLElement {
  return element("span", { className: "amount" }, size.toLocaleString("en"));
}

function literalsOf(sections: Section[]): string[] {
  return sections.flatMap(({ predicates }) => predicates.flatMap(({ literals }) => literals));
}

function braced(sections: Section[]): string {
  return `{${literalsOf(sections).join(", ")}}\n`;
}

export class AnswerSets {
  private readonly chooser = element("select", { ariaLabel: "Object", onchange: () => this.solve() });
  private readonly filter = element("input", { type: "search", className: "filter", ariaLabel: "Filter", placeholder: "Filter: carol, -can_read, can_write(alice, can_write/2" });
  private readonly question = element("input", { className: "question", ariaLabel: "Explain a literal", placeholder: "Explain a literal" });
  private readonly summary = notice();
  private readonly list = new LongList();
  /** What the user has folded or unfolded. */
  private readonly folds = new Map<string, boolean>();
  private page: AnswerSetsPage | undefined;

  constructor(parent: HTMLElement) {
    this.filter.oninput = () => this.refilter();
    onKeys(this.filter, { ArrowDown: () => this.list.move(1) });
    onKeys(this.question, { Enter: () => this.explain(this.question.value.trim() || null) });
    parent.append(element("header", {}, this.chooser, this.filter, this.question), this.summary, this.list.node);
  }

  show(page: AnswerSetsPage): void {
    if (page.object !== this.page?.object) this.list.node.scrollTop = 0;
    this.page = page;
    this.chooser.replaceChildren(...page.objects.map((name) => element("option", { value: name ?? "", selected: name === page.object }, name ?? "the program")));
    const { result } = page;
    const action = !result || result.outOfDate ? button("Solve", () => this.solve()) : result.answerSetCount > 0 ? button(result.omittedAnswerSets > 0 ? "Copy those listed" : "Copy all", () => this.copyAll()) : button("Explain why", () => this.explain(null));
    const omitted = result?.omittedAnswerSets ? `; the last ${result.omittedAnswerSets} are not listed` : "";
    const summary = element("span", {}, `${result?.summary ?? "There is no result yet."}${omitted}`);
    keepingFocus(this.summary, () => this.summary.replaceChildren(summary, keyed("action", action)));
    this.draw();
  }

  /** Whatever the filter shows of them. */
  private get sections(): Section[] {
    return this.page?.result?.sections ?? [];
  }

  private solve(): void {
    send({ kind: "solve", object: this.chooser.value || null });
  }

  private explain(literal: string | null): void {
    send({ kind: "explain", object: this.page?.object ?? null, literal });
  }

  /** An answer set is copied whole, with what it shares. */
  private text(section: Section): string {
    return braced(section.kind === "varying" ? [section, ...this.shared()] : [section]);
  }

  private shared(): Section[] {
    return this.sections.filter(({ kind }) => kind === "derived" || kind === "given");
  }

  private copyAll(): void {
    const sets = this.sections.filter(({ kind }) => kind === "varying").map((section) => this.text(section));
    send({ kind: "copy", text: sets.join("") || braced(this.shared()) });
  }

  private refilter(): void {
    this.list.node.scrollTop = 0;
    this.folds.clear();
    this.draw();
  }

  private draw(): void {
    const filter = parseFilter(this.filter.value);
    const shown = this.sections.map((section) => {
      const predicates = section.predicates.map(({ predicate, literals }) => ({ predicate, literals: filter.apply(predicate, literals) }));
      return { ...section, predicates: predicates.filter(({ literals }) => literals.length > 0) };
    });
    const runs = shown.filter(({ predicates }) => predicates.length > 0).flatMap((section) => this.runsOf(section, filter.isSignature));
    this.list.set(runs.length === 0 && this.sections.length > 0 ? [single(() => element("div", { className: "row notice" }, "No literal matches."))] : runs);
  }

  private fold(key: string, label: string, isFolded: boolean): HTMLElement {
    const onclick = (): void => {
      this.folds.set(key, !isFolded);
      this.draw();
    };
    return keyed(key, element("button", { className: "fold", ariaExpanded: String(!isFolded), title: label, onclick }, label));
  }

  private runsOf(section: Section, asTable: boolean): Run[] {
    const { title, kind, predicates } = section;
    const [size, isFolded] = [predicates.reduce((sum, { literals }) => sum + literals.length, 0), this.folds.get(title) ?? false];
    // Between braces, a part of an answer set would look like a whole one.
    const isPart = this.filter.value.trim() !== "";
    const text = (): string => (isPart ? `${literalsOf([section]).join("\n")}\n` : this.text(section));
    const copy = (): HTMLElement => keyed(`copy ${title}`, button(isPart ? "Copy matches" : "Copy", () => send({ kind: "copy", text: text() })));
    const heading = single(() => element("h2", { className: `row ${kind}` }, this.fold(title, title, isFolded), amount(size), copy()));
    const groups = (isFolded ? [] : predicates).flatMap(({ predicate, literals }) => {
      const isLoose = literals.length <= SMALL_PREDICATE && !asTable;
      const rows = { length: literals.length, row: (at: number) => keyed(`${title} ${literals[at]}`, this.literal(literals[at] ?? "", isLoose ? `${kind} loose` : kind, asTable)) };
      if (isLoose) return [rows];
      const key = `${title}\n${predicate}`;
      const isHidden = this.folds.get(key) ?? (literals.length > LARGE_PREDICATE && !this.filter.value);
      const toggleTable = (): void => {
        this.filter.value = asTable ? "" : predicate.replace(/^-/, "");
        this.refilter();
      };
      const name = single(() => element("h3", { className: "row" }, this.fold(key, predicate, isHidden), amount(literals.length), keyed(`table ${key}`, button(asTable ? "List" : "Table", toggleTable))));
      return isHidden ? [name] : [name, rows];
    });
    return [heading, ...groups];
  }

  private literal(literal: string, style: string, asTable: boolean): HTMLElement {
    const cells = asTable ? argumentsOf(literal).map((value) => element("span", { className: "cell" }, value)) : [];
    const className = `row literal ${style}${literal.startsWith("-") ? " negative" : ""}${cells.length > 0 ? " cells" : ""}`;
    return element("button", { className, title: `Explain ${literal}`, onclick: () => this.explain(literal) }, ...(cells.length > 0 ? cells : [literal]));
  }
}
