import type { Conclusion, Question, TryPage } from "./protocol";
import { button, element, inWords, keepingFocus, keyed, notice, onKeys, send } from "./dom";
import { tree } from "./explanation";
import { Form } from "./form";

const VERDICTS = { always: "yes", sometimes: "maybe", never: "no" };
const OPPOSITE_VERDICTS = { always: "no", sometimes: "maybe not", never: "" };
/** What the question about a missing answer set stands under. No literal is spelt so. */
const NO_ANSWER_SET = " ";

function ask(question?: Question): void {
  send({ kind: "ask", question });
}

/** The form, and beside it what follows from it. */
export class Trial {
  private readonly form = new Form(() => this.fill());
  private readonly object = element("select", { ariaLabel: "Object", onchange: () => this.fill() });
  private readonly keep = button("Save as a test", () => send({ kind: "keep" }), "Add a test that expects these results for this input");
  private readonly results = element("div", { tabIndex: -1, ariaLive: "polite" });
  private readonly typed = element("input", { type: "text", spellcheck: false, placeholder: "Ask about another literal", ariaLabel: "A literal to ask about" });
  private readonly typedAnswer = element("div", { tabIndex: -1 });
  private readonly folds = new Map<string, boolean>();
  private objects: (string | null)[] = [];
  /** The object of the last page. The user may have chosen another since. */
  private shown: string | null | undefined;

  constructor(parent: HTMLElement) {
    const askTyped = (command: Question["command"]) => (): void => ask({ command, literal: this.typed.value, about: "" });
    onKeys(this.typed, { Enter: askTyped("dlpi.explain") });
    const asking = element("footer", {}, this.typed, button("why", askTyped("dlpi.explain")), button("what if", askTyped("dlpi.whatIf")));
    const beside = element("section", { className: "conclusions", ariaLabel: "Results" }, this.results, asking, this.typedAnswer);
    parent.append(element("header", {}, this.object, this.keep), element("main", { className: "trial" }, this.form.root, beside));
  }

  private fill(): void {
    send({ kind: "fill", object: this.objects[this.object.selectedIndex] ?? null, cells: this.form.filled });
  }

  show(page: TryPage): void {
    const { base, object, objects, inputs, faults } = page.tried;
    if (object !== this.shown || JSON.stringify(objects) !== JSON.stringify(this.objects)) {
      [this.shown, this.objects] = [object, objects];
      this.object.replaceChildren(...objects.map((name) => element("option", { selected: name === object }, name ?? "the program")));
    }
    this.keep.disabled = faults.length > 0;
    this.form.show(base, inputs, page.cells, faults);
    keepingFocus(this.results, () => this.results.replaceChildren(...this.outcome(page)));
    keepingFocus(this.typedAnswer, () => this.typedAnswer.replaceChildren(...this.answer(page, "")));
  }

  private outcome(page: TryPage): Node[] {
    const { faults, conclusions, omitted } = page.tried;
    if (faults.length > 0) return faults.map(({ message }) => element("p", { className: "banner fault" }, ...inWords(message.charAt(0).toUpperCase() + message.slice(1))));
    if (!conclusions) {
      const why = this.asker(page, "why", { command: "dlpi.explain", literal: null, about: NO_ANSWER_SET });
      return [element("p", { className: "banner fault" }, "For this input the rules leave no answer set. ", why), ...this.answer(page, NO_ANSWER_SET)];
    }
    const rest = conclusions.length === 0 ? "No rule concludes anything." : omitted > 0 ? `… and ${omitted} more` : "";
    return [...conclusions.flatMap((conclusion) => this.conclusion(page, conclusion)), notice(...(rest ? [rest] : []))];
  }

  private conclusion(page: TryPage, { literal, holds, sentence, isOpposite, reversal }: Conclusion): Node[] {
    const words = element("span", { className: "words", title: literal }, sentence ?? element("code", {}, literal));
    const why = this.asker(page, holds === "never" ? "why not" : "why", { command: "dlpi.explain", literal, about: literal });
    const whatIf = this.asker(page, "what if", { command: "dlpi.whatIf", literal: reversal, about: literal });
    return [element("div", { className: `conclusion ${holds}${isOpposite ? " opposite" : ""}` }, element("b", { className: "truth" }, (isOpposite ? OPPOSITE_VERDICTS : VERDICTS)[holds]), words, why, whatIf), ...this.answer(page, literal)];
  }

  /** A second click puts the answer away. */
  private asker({ question: asked }: TryPage, label: string, question: Question): HTMLElement {
    const isOpen = asked?.about === question.about && asked.command === question.command;
    return keyed(`${question.command} ${question.about}`, Object.assign(button(label, () => ask(isOpen ? undefined : question)), { ariaExpanded: String(isOpen) }));
  }

  private answer({ question, answer, tried }: TryPage, about: string): Node[] {
    if (question?.about !== about || tried.faults.length > 0) return [];
    return [element("div", { className: "explanation answer" }, typeof answer === "object" ? tree(answer, this.folds) : notice(answer ?? "Working it out…"))];
  }
}
