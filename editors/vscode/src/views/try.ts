import * as vscode from "vscode";

import { firstRows } from "../../../views/src/firstRows";
import { reveal } from "../interaction";
import type { Outlined, Question, Request, Target, Tried, TryPage } from "../../../views/src/protocol";
import { messageOf, type Server } from "../server";
import { type News, outOfDate, type Subject, type Update, View } from "./view";

/** A form made from the declarations, with the results for what is filled in. */
export class TryView extends View {
  private page: TryPage | undefined;
  private question: Question | undefined;
  private asking: vscode.CancellationTokenSource | undefined;

  constructor(context: vscode.ExtensionContext, server: Server) {
    super(context, server, "dlpi.tryView", "Try");
  }

  async show(target: Target): Promise<void> {
    const { base, object } = await this.server.execute<Tried>("dlpi.try", target);
    const subject = { uri: target.uri, base, object, cells: base === this.subject?.base ? this.subject.cells : {} };
    const news = await this.follow(subject);
    [this.stamp, this.question] = [undefined, undefined];
    this.open(subject, news, (this.page = await this.attempt(subject)));
  }

  private async attempt(subject: Subject): Promise<TryPage> {
    const cells = subject.cells ?? {};
    const tried = await this.server.execute<Tried>("dlpi.try", { ...subject, cells });
    const rows = firstRows(tried.inputs, cells);
    if (Object.keys(rows).length === 0) return { kind: "try", tried, cells, question: this.question };
    subject.cells = { ...rows, ...subject.cells };
    return this.attempt(subject);
  }

  /** The results do not wait for the answer, which may take long. */
  private async answer(subject: Subject, page: TryPage): Promise<void> {
    this.asking?.cancel();
    const [{ question, tried, cells }, { token }] = [page, (this.asking = new vscode.CancellationTokenSource())];
    if (!question || tried.faults.length > 0) return;
    const asked = this.server.execute<Outlined>(question.command, { ...subject, cells, literal: question.literal, outline: true }, token);
    const answer = await asked.then(({ plain, exact }) => plain ?? exact, messageOf);
    if (!token.isCancellationRequested) this.panel.update({ ...page, answer });
  }

  private async keepAsTest(subject: Subject): Promise<void> {
    const { edit, faults } = await this.server.execute<Tried>("dlpi.try", { ...subject, asTest: true });
    if (!edit) throw new Error(faults[0]?.message);
    const [{ uri, range }, change] = [edit.location, new vscode.WorkspaceEdit()];
    change.insert(vscode.Uri.parse(uri), new vscode.Position(range.start.line, range.start.character), edit.text);
    if (!(await vscode.workspace.applyEdit(change))) throw new Error("the test could not be added");
    await reveal({ uri, range: { start: { line: range.start.line + edit.text.split("\n").length - 1, character: 1 } } });
  }

  protected override async handle(request: Request): Promise<void> {
    const { subject, page } = this;
    if (request.kind === "fill" && subject) {
      this.subject = { ...subject, object: request.object, cells: request.cells };
      await this.refresh();
    } else if (request.kind === "ask" && subject && page) {
      this.question = request.question;
      this.panel.update((this.page = { ...page, question: request.question }));
      await this.answer(subject, this.page);
    } else if (request.kind === "keep" && subject) {
      await this.keepAsTest(subject);
    } else {
      await super.handle(request);
    }
  }

  protected async update(subject: Subject, { obstacle, revision }: News): Promise<Update> {
    if (obstacle) return outOfDate(obstacle);
    const stamp = JSON.stringify([revision, subject.object, subject.cells]);
    if (stamp === this.stamp) return {};
    this.asking?.cancel();
    const page = await this.attempt(subject);
    if (subject !== this.subject) return {};
    [this.stamp, this.page] = [stamp, page];
    void this.answer(subject, page);
    return { page };
  }
}
