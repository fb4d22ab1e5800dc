import { AnswerSets } from "../../../views/src/answerSets";
import { button, element, keepingFocus } from "../../../views/src/dom";
import { Explanation } from "../../../views/src/explanation";
import { firstRows } from "../../../views/src/firstRows";
import { Picture } from "../../../views/src/picture";
import type { Hierarchy, Outlined, Question, Results, Tests, Tried, Verified } from "../../../views/src/protocol";
import { Trial } from "../../../views/src/try";
import { messageOf, Stopped } from "../engine/engine";
import type { PaneName, Project } from "../project";
import { testReport, verifyReport } from "./reports";

/** Runs a command on the source that is shown. It throws once its answer is no longer wanted. */
export type Execute = <Result>(command: string, more?: object) => Promise<Result>;

/** The views of one project. Each is made when it is first shown, and then keeps its folds and its filter. */
export class Panes {
  /** The literal that is explained under the results. */
  explained: { object: string | null; literal: string | null } | undefined;
  question: Question | undefined;
  private readonly boxes = new Map<PaneName | "explanation", HTMLElement>();
  private answerSets: AnswerSets | undefined;
  private explanation: Explanation | undefined;
  private picture: Picture | undefined;
  private trial: Trial | undefined;
  private readonly reports = { tests: element("main", { tabIndex: 0 }), verify: element("main", { tabIndex: 0 }) };

  constructor(
    private readonly root: HTMLElement,
    private readonly project: Project,
    private readonly tryInput: (object: string | null, facts: string[]) => void,
  ) {
    root.replaceChildren();
  }

  private box(name: PaneName | "explanation"): HTMLElement {
    const box = this.boxes.get(name) ?? this.root.appendChild(element("div", { className: `view pane-${name}` }));
    this.boxes.set(name, box);
    return box;
  }

  arrange(): void {
    for (const [name, box] of this.boxes) box.hidden = name === "explanation" ? this.project.pane !== "results" || !this.explained : name !== this.project.pane;
  }

  /** For cells that the user has not typed. */
  resetForm(): void {
    this.box("try").replaceChildren();
    [this.trial, this.question] = [undefined, undefined];
  }

  async refresh(execute: Execute): Promise<void> {
    this.arrange();
    const { objects } = await execute<Results>("dlpi.results", { sections: false });
    const object = objects.some(({ name }) => name === this.project.object) ? this.project.object : null;
    switch (this.project.pane) {
      case "results":
        return this.showResults(execute, object);
      case "try":
        return this.showTrial(execute, object);
      case "hierarchy":
        return this.showHierarchy(execute);
      case "tests":
        return this.showReport("tests", testReport(await execute<Tests>("dlpi.test", { uri: null })));
      case "verify":
        return this.showReport("verify", verifyReport(await execute<Verified>("dlpi.verify"), this.tryInput));
    }
  }

  private showReport(name: "tests" | "verify", parts: Node[]): void {
    const report = this.reports[name];
    if (!report.isConnected) this.box(name).append(report);
    keepingFocus(report, () => report.replaceChildren(...parts));
  }

  private async showResults(execute: Execute, chosen: string | null): Promise<void> {
    const solved = await execute<{ objects: { name: string | null }[] }>("dlpi.solve", { object: chosen, sections: false });
    const object = solved.objects.at(-1)?.name ?? null;
    const { objects, selected } = await execute<Results>("dlpi.results", { object, sections: true });
    (this.answerSets ??= new AnswerSets(this.box("results"))).show({ kind: "answerSets", object, objects: objects.map(({ name }) => name), result: selected });
    if (!this.explained) return;
    const outlined = await execute<Outlined>("dlpi.explain", { ...this.explained, outline: true }).catch((error: unknown): Outlined => {
      if (error instanceof Stopped) throw error;
      return { name: null, literal: null, plain: null, exact: [{ depth: 0, parts: [{ text: messageOf(error), code: false }] }] };
    });
    (this.explanation ??= this.newExplanation()).show(outlined);
  }

  private newExplanation(): Explanation {
    const close = (): void => {
      this.explained = undefined;
      this.arrange();
    };
    this.box("explanation").append(element("div", { className: "heading" }, element("b", {}, "Explanation"), button("Close", close)));
    return new Explanation(this.box("explanation"));
  }

  private async showHierarchy(execute: Execute): Promise<void> {
    const names = await execute<Results>("dlpi.results", { sections: false });
    const draw = async (): Promise<void> => {
      const [hierarchy, isRefresh] = [await execute<Hierarchy>("dlpi.hierarchy"), this.picture !== undefined];
      (this.picture ??= new Picture(this.box("hierarchy"))).show(hierarchy, isRefresh);
    };
    await draw();
    for (const { name } of names.objects.filter(({ summary, outOfDate }) => summary === null || outOfDate)) {
      await execute("dlpi.solve", { object: name, sections: false });
    }
    await draw();
  }

  private async showTrial(execute: Execute, object: string | null): Promise<void> {
    const { project, question } = this;
    Object.assign(project.cells, firstRows((await execute<Tried>("dlpi.try", { object })).inputs, project.cells));
    const tried = await execute<Tried>("dlpi.try", { object, cells: project.cells });
    const [trial, page] = [(this.trial ??= new Trial(this.box("try"))), { kind: "try" as const, tried, cells: project.cells, question }];
    project.object = tried.object;
    trial.show(page);
    if (!question || tried.faults.length > 0) return;
    const asked = execute<Outlined>(question.command, { object: tried.object, cells: project.cells, literal: question.literal, outline: true });
    const answer = await asked.then(({ plain, exact }) => plain ?? exact, messageOf);
    if (question === this.question) trial.show({ ...page, answer });
  }
}
