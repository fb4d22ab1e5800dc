import type * as vscode from "vscode";
import { isAutomatic } from "../interaction";
import type { Page, Request, Results, Target } from "../../../views/src/protocol";
import type { Server } from "../server";
import type { ExplanationView } from "./explanation";
import { type News, outOfDate, type Subject, type Update, View } from "./view";

function stampOf({ objects }: Results, { object }: Subject): string {
  return JSON.stringify([objects.find(({ name }) => name === object), objects.map(({ name }) => name)]);
}

export class AnswerSetsView extends View {
  constructor(
    context: vscode.ExtensionContext,
    server: Server,
    private readonly explanation: ExplanationView,
  ) {
    super(context, server, "dlpi.answerSets", "Answer Sets");
  }

  async show(target: Target): Promise<void> {
    const { objects, base } = await this.solve(target);
    const subject = { uri: target.uri, base, object: objects.at(-1)?.name ?? null };
    this.open(subject, await this.follow(subject), await this.page(subject));
  }

  private solve(target: Target): Promise<{ objects: { name: string | null }[]; base: string }> {
    return this.server.execute("dlpi.solve", { ...target, sections: false });
  }

  private results(subject: Subject, sections: boolean): Promise<Results> {
    return this.server.execute<Results>("dlpi.results", { ...subject, sections });
  }

  private async page(subject: Subject): Promise<Page> {
    const results = await this.results(subject, true);
    this.stamp = stampOf(results, subject);
    return { kind: "answerSets", object: subject.object ?? null, objects: results.objects.map(({ name }) => name), result: results.selected };
  }

  protected override async handle(request: Request): Promise<void> {
    if (request.kind === "solve" && this.subject) await this.show({ ...this.subject, object: request.object });
    else if (request.kind === "explain" && this.subject) await this.explanation.show({ ...this.subject, ...request }, this.panel);
    else await super.handle(request);
  }

  protected async update(subject: Subject, { obstacle, isRenamed, isSaved }: News): Promise<Update> {
    if (obstacle) return outOfDate(obstacle);
    if (isRenamed) this.stamp = undefined;
    if (isRenamed || (this.stamp === undefined && isAutomatic(subject.uri))) await this.solve(subject);
    const results = await this.results(subject, false);
    const page = this.stamp === stampOf(results, subject) ? undefined : await this.page(subject);
    if (!results.objects.find(({ name }) => name === subject.object)?.outOfDate) return { page };
    return { page, ...outOfDate(`the program has changed.${!isSaved && isAutomatic(subject.uri) ? " Saving brings this up to date." : ""}`) };
  }
}
