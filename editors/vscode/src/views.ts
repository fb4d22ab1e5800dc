import * as vscode from "vscode";
import { Panel } from "./panel";
import type { Hierarchy, Outlined, Page, Place, Request, Results, Target } from "./protocol";
import { messageOf, type Server } from "./server";

/** Milliseconds without news before the views are refreshed. */
const SETTLE = 250;

/** Runs a command of the user's, and shows its failure. */
export async function reporting(action: () => Thenable<unknown>): Promise<void> {
  try {
    await action();
  } catch (error) {
    void vscode.window.showErrorMessage(`dlpi: ${messageOf(error)}`);
  }
}

export async function reveal({ uri, range }: Place): Promise<void> {
  const start = new vscode.Position(range.start.line, range.start.character);
  await vscode.window.showTextDocument(vscode.Uri.parse(uri), { viewColumn: vscode.ViewColumn.One, selection: new vscode.Range(start, start) });
}

function outOfDate(error: unknown): Page {
  return { kind: "banner", text: `Out of date: ${messageOf(error)}` };
}

interface Subject {
  uri: string;
  object: string | null;
  literal?: string | null;
  /** Of the result that the view shows, so that an unchanged one is not fetched again. */
  stamp?: string;
}

/** The answer sets, the hierarchy and the explanation. They follow the text and the server's results. */
export class Views {
  private readonly answerSets: Panel;
  private readonly hierarchy: Panel;
  private readonly explanation: Panel;
  private solved: Subject | undefined;
  private explained: Subject | undefined;
  private drawn: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private news = new Set<"edit" | "save" | "results">();

  constructor(
    extension: vscode.Uri,
    private readonly server: Server,
  ) {
    const panel = (title: string): Panel => new Panel(extension, title, (request) => void reporting(() => this.handle(request)));
    this.answerSets = panel("Answer Sets");
    this.hierarchy = panel("Hierarchy");
    this.explanation = panel("Explanation");
  }

  private async handle(request: Request): Promise<void> {
    if (request.kind === "copy") await vscode.env.clipboard.writeText(request.text);
    else if (request.kind === "reveal") await reveal(request.place);
    else if (request.kind === "solve" && this.solved) await this.showAnswerSets({ uri: this.solved.uri, object: request.object });
    else if (request.kind === "explain" && this.solved) await this.explain({ ...request, uri: this.solved.uri });
  }

  async showAnswerSets(target: Target): Promise<void> {
    const { objects } = await this.server.execute<{ objects: { name: string | null }[] }>("dlpi.solve", { ...target, sections: false });
    this.solved = { uri: target.uri, object: objects.at(-1)?.name ?? null };
    this.answerSets.open(await this.answerSetsPage(this.solved));
  }

  private results({ uri, object }: Subject, sections: boolean): Promise<Results> {
    return this.server.execute<Results>("dlpi.results", { uri, object, sections });
  }

  private async answerSetsPage(subject: Subject): Promise<Page> {
    const { objects, selected } = await this.results(subject, true);
    subject.stamp = stampOf(objects, subject);
    return { kind: "answerSets", object: subject.object, objects: objects.map(({ name }) => name), result: selected };
  }

  async showHierarchy(target: Target): Promise<void> {
    this.drawn = target.uri;
    this.hierarchy.open(await this.hierarchyPage(target, true));
  }

  private async hierarchyPage(target: Target, evaluate: boolean): Promise<Page> {
    return { kind: "hierarchy", isRefresh: !target.position, hierarchy: await this.server.execute<Hierarchy>("dlpi.hierarchy", { ...target, evaluate }) };
  }

  async explain(target: Target): Promise<void> {
    const outlined = await this.server.execute<Outlined>("dlpi.explain", { ...target, outline: true });
    this.explained = { uri: target.uri, object: outlined.name, literal: outlined.literal };
    this.explained.stamp = stampOf((await this.results(this.explained, false)).objects, this.explained);
    this.explanation.open({ kind: "explanation", outlined });
  }

  notice(news: "edit" | "save" | "results"): void {
    this.news.add(news);
    // Results come without a pause during a long run, so only typing puts the refresh off.
    if (news === "edit") clearTimeout(this.timer);
    else if (this.timer) return;
    this.timer = setTimeout(() => void this.refresh(), SETTLE);
  }

  private async refresh(): Promise<void> {
    const { news, solved, explained, drawn } = this;
    this.news = new Set();
    this.timer = undefined;
    const follow = async (panel: Panel, page: () => Promise<Page | undefined>): Promise<void> => {
      const next = panel.isOpen ? await page().catch(outOfDate) : undefined;
      // Meanwhile the user may have asked for something else.
      if (next && solved === this.solved && explained === this.explained) panel.update(next);
    };
    await Promise.all([
      solved && follow(this.answerSets, async () => (solved.stamp === stampOf((await this.results(solved, false)).objects, solved) ? undefined : this.answerSetsPage(solved))),
      // After a save, the hierarchy also asks for the objects of included files.
      drawn && follow(this.hierarchy, () => this.hierarchyPage({ uri: drawn }, news.has("save") && isAutomatic(drawn))),
      explained && follow(this.explanation, () => this.explanationPage(explained, news.has("edit"), news.has("save"))),
    ]);
  }

  /** A changed program is explained again only once it is saved or evaluated, since that may take long. */
  private async explanationPage(subject: Subject, wasEdited: boolean, wasSaved: boolean): Promise<Page | undefined> {
    const { objects } = await this.results(subject, false);
    const own = objects.find(({ name }) => name === subject.object);
    const [before, stamp] = [subject.stamp, stampOf(objects, subject)];
    subject.stamp = stamp;
    if (!wasEdited && !wasSaved && before === stamp) return undefined;
    if (!wasSaved && (!own?.revision || own.outOfDate)) throw new Error("the program has changed. Saving brings this up to date.");
    return { kind: "explanation", outlined: await this.server.execute<Outlined>("dlpi.explain", { ...subject, outline: true }) };
  }
}

function stampOf(objects: Results["objects"], { object }: Subject): string {
  return JSON.stringify([objects.find(({ name }) => name === object), objects.map(({ name }) => name)]);
}

function isAutomatic(uri: string): boolean {
  return vscode.workspace.getConfiguration("dlpi", vscode.Uri.parse(uri)).get("evaluation.trigger") !== "off";
}
