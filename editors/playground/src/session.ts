import { button, element, inWords, keepingFocus, keyed } from "../../views/src/dom";
import type { Place, Request, Tried } from "../../views/src/protocol";
import type { Action, Assistant, Edit } from "./editor/assistance";
import { Editor, type Problem } from "./editor/editor";
import type { Colour, Hint } from "./editor/marks";
import type { Position } from "./editor/positions";
import { Engine, messageOf, Stopped } from "./engine/engine";
import { page, tell } from "./page";
import { cellsOf } from "./panes/cases";
import { type Execute, Panes } from "./panes/panes";
import { type File, isSource, type PaneName, type Project } from "./project";

/** Milliseconds after a keystroke. */
const PAUSES = { check: 80, run: 350 };
/** The problems whose fixes are fetched ahead, and those that are listed. */
const [MOST_FIXED, MOST_LISTED] = [10, 100];

/**
 * Keeps the editor and the panes in step with a project. One engine only checks the text, so that it answers while the other
 * is busy with a program that has no end.
 */
export class Session implements Assistant {
  readonly editor = new Editor(page.editor, this, (name, text) => this.setFiles(this.project.files.map((file) => (file[0] === name ? [name, text] : file))));
  private readonly checker: Engine;
  private readonly solver: Engine;
  private panes: Panes;
  private turn = 0;
  private timers: ReturnType<typeof setTimeout>[] = [];
  /** What the marks of the solver in the editor are about. */
  private evaluated: [File[], string] | undefined;

  constructor(
    module: Promise<WebAssembly.Module>,
    public project: Project,
    /** With whether the change is to the files. */
    private readonly onChange: (isEdit: boolean) => void,
  ) {
    [this.checker, this.solver] = [new Engine(module), new Engine(module)];
    this.panes = this.newPanes();
  }

  private newPanes(): Panes {
    return new Panes(page.panes, this.project, (object, facts) => void this.tryInput(object, facts).catch((error) => tell(messageOf(error))));
  }

  open(project: Project): void {
    this.project = project;
    this.panes = this.newPanes();
    this.editor.setFiles(project.files, project.source, true);
    this.checker.files = this.solver.files = project.files;
    page.problems.replaceChildren();
    // A file of the last project may have had the same name.
    void this.solver.command("dlpi.clear", project.source, { uri: null }).catch(() => undefined);
    this.refresh();
  }

  setFiles(files: File[]): void {
    this.checker.files = this.solver.files = this.project.files = files;
    this.turn++;
    page.panes.classList.add("stale");
    this.timers.forEach(clearTimeout);
    this.timers = [setTimeout(() => void this.check(), PAUSES.check), setTimeout(() => void this.run(), PAUSES.run)];
    this.onChange(true);
  }

  refresh(): void {
    this.timers.forEach(clearTimeout);
    void this.run();
    void this.check();
    this.onChange(false);
  }

  showFile(name: string): void {
    this.editor.show(name);
    if (isSource(name)) this.project.source = name;
    this.refresh();
  }

  showPane(pane: PaneName): void {
    this.project.pane = pane;
    this.refresh();
  }

  stop(): void {
    this.turn++;
    this.solver.stop("Stopped.");
    this.conclude("Stopped. The next change starts it again.");
  }

  private get isEvaluated(): boolean {
    return this.evaluated?.[0] === this.project.files && this.evaluated[1] === this.project.source;
  }

  /** What fails here also fails in the solver, which tells of it. */
  private async check(): Promise<void> {
    const { files, source } = this.project;
    const colours = await this.checker.feature<Colour[]>("colours", source).catch(() => null);
    if (files !== this.project.files) return;
    this.editor.colour(source, colours ?? []);
    await this.markProblems(this.checker).catch(() => undefined);
  }

  private async markProblems(engine: Engine): Promise<void> {
    const { files } = this.project;
    const found = await engine.call<Record<string, Problem[]>>(() => ({ method: "markers" }));
    const all = Object.entries(found).flatMap(([uri, problems]) => problems.map((problem) => ({ uri, name: engine.nameOf(uri) ?? "", problem })));
    const serious = all.filter(({ problem }) => problem.severity === "error" || problem.severity === "warning");
    for (const { name, problem } of serious.filter(({ name }) => isSource(name)).slice(0, MOST_FIXED)) {
      if (files !== this.project.files) return;
      problem.fixes = (await engine.feature<(Action & { mends?: string })[]>("actions", name, problem.range.start))?.filter(({ mends }) => mends === problem.code);
    }
    // The solver knows all that the checker does, and more.
    if (files !== this.project.files || (engine === this.checker && this.isEvaluated)) return;
    for (const [file] of files) this.editor.mark(file, all.filter(({ name }) => name === file).map(({ problem }) => problem));
    const rows = serious.slice(0, MOST_LISTED).map(({ uri, name, problem }) => {
      const place = keyed(`${name} ${problem.message}`, button(`${name}:${problem.range.start.line + 1}`, () => this.reveal({ uri, range: problem.range })));
      const fixes = (problem.fixes ?? []).map((fix) => button(fix.title.replaceAll("`", ""), () => files === this.project.files && this.perform(fix)));
      return element("li", { className: problem.severity }, place, " ", element("span", {}, ...inWords(problem.message.split("\n")[0] ?? "")), ...fixes);
    });
    keepingFocus(page.problems, () => page.problems.replaceChildren(...rows));
  }

  private conclude(complaint: string): void {
    page.banner.replaceChildren(...(complaint ? inWords(complaint) : []));
    page.panes.classList.toggle("stale", complaint !== "");
    page.panes.ariaBusy = "false";
    page.stop.hidden = true;
  }

  /** First the pane that is in sight, and then the results and the verdicts that stand in the editor. */
  private async run(): Promise<void> {
    const [turn, { files, source }] = [++this.turn, this.project];
    const wanted = <Result>(result: Result): Result => {
      if (turn !== this.turn) throw new Stopped();
      return result;
    };
    const execute: Execute = <Result>(name: string, more?: object) => this.solver.command<Result>(name, source, more, () => wanted(null)).then(wanted);
    const unlessStopped = (error: unknown): string => {
      if (error instanceof Stopped) throw error;
      return `There are no results for this text: ${messageOf(error)}`;
    };
    this.solver.hurry();
    page.panes.ariaBusy = "true";
    setTimeout(() => turn === this.turn && page.panes.ariaBusy === "true" && (page.stop.hidden = false), 500);
    try {
      const complaint = wanted(await this.panes.refresh(execute).then(() => "", unlessStopped));
      page.banner.replaceChildren(...(complaint ? inWords(complaint) : []));
      page.panes.classList.toggle("stale", complaint !== "");
      if (!this.isEvaluated || this.project.pane === "verify") {
        await execute("dlpi.solve", { sections: false }).catch(unlessStopped);
        await execute("dlpi.test").catch(unlessStopped);
        this.editor.annotate(source, wanted(await this.solver.feature<Hint[]>("hints", source)) ?? []);
        wanted(await this.markProblems(this.solver));
        this.evaluated = [files, source];
      }
      this.conclude(complaint);
    } catch (error) {
      if (turn !== this.turn) return;
      if (!this.isEvaluated) this.editor.annotate(source, []);
      this.conclude(messageOf(error));
    }
  }

  async ask<Result>(feature: string, position?: Position): Promise<Result | null> {
    const [engine, { files }] = [this.isEvaluated && this.solver.isIdle ? this.solver : this.checker, this.project];
    const result = await engine.feature<Result>(feature, this.editor.shown, position).catch(() => null);
    return files === this.project.files ? result : null;
  }

  private nameOf(uri: string): string {
    return this.solver.nameOf(uri) ?? this.checker.nameOf(uri) ?? "";
  }

  perform({ edits = [], explain }: Partial<Action>): void {
    for (const uri of new Set(edits.map((edit) => edit.uri))) this.editor.edit(this.nameOf(uri), edits.filter((edit) => edit.uri === uri));
    if (explain) this.handle({ kind: "explain", ...explain });
  }

  async format(): Promise<void> {
    this.perform({ edits: (await this.ask<Edit[]>("formatting")) ?? [] });
  }

  /** The results stay those of the source that was chosen. */
  reveal({ uri, range }: Place): void {
    this.project.isFolded = false;
    this.editor.show(this.nameOf(uri));
    this.onChange(false);
    this.editor.reveal(range.start);
  }

  private async tryInput(object: string | null, facts: string[]): Promise<void> {
    const { inputs } = await this.checker.command<Tried>("dlpi.try", this.project.source, { object });
    Object.assign(this.project, { object, cells: cellsOf(facts, inputs) });
    this.panes.resetForm();
    this.showPane("try");
  }

  private async keepAsTest(): Promise<void> {
    const { files, source, object, cells } = this.project;
    const { edit, faults } = await this.solver.command<Tried>("dlpi.try", source, { object, cells, asTest: true });
    if (!edit || files !== this.project.files) throw new Error(faults[0]?.message ?? "The text has changed meanwhile.");
    const { uri, range } = edit.location;
    this.perform({ edits: [{ uri, range: { start: range.start, end: range.start }, text: edit.text }] });
    this.reveal({ uri, range: { start: { line: range.start.line + edit.text.split("\n").length - 1, character: 1 } } });
  }

  /** What a view asks for. */
  handle(request: Request): void {
    switch (request.kind) {
      case "solve":
        [this.project.object, this.panes.explained] = [request.object, undefined];
        return this.refresh();
      case "explain":
        this.project.object = request.object;
        this.panes.explained = { object: request.object, literal: request.literal };
        return this.showPane("results");
      case "fill":
        Object.assign(this.project, { object: request.object, cells: request.cells });
        this.onChange(true);
        return void this.run();
      case "ask":
        this.panes.question = request.question;
        return void this.run();
      case "keep":
        return void this.keepAsTest().catch((error) => tell(messageOf(error)));
      case "copy":
        return void navigator.clipboard.writeText(request.text).catch(() => tell("The browser does not let this page copy."));
      case "reveal":
        return this.reveal(request.place);
      case "ready":
    }
  }
}
