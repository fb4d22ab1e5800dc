import type * as vscode from "vscode";
import type { Outlined, Results, Target } from "../../../views/src/protocol";
import type { Server } from "../server";
import type { Panel } from "./panel";
import { type News, outOfDate, type Subject, type Update, View } from "./view";

export class ExplanationView extends View {
  /** The program that it explains, and whether that has the literal's predicate. */
  private explained: Pick<News, "program" | "unknown"> | undefined;

  constructor(context: vscode.ExtensionContext, server: Server) {
    super(context, server, "dlpi.explanation", "Explanation");
  }

  /** It does not hide the view that it is asked for `from`. */
  async show(target: Target, from?: Panel): Promise<void> {
    const outlined = await this.explain(target);
    const subject = { uri: target.uri, base: outlined.base, object: outlined.name, literal: outlined.literal };
    const news = await this.follow(subject);
    const needsRoom = from !== undefined && (!this.panel.isOpen || this.panel.column === from.column);
    const column = needsRoom ? await from.splitBelow() : undefined;
    [this.explained, this.stamp] = [news, String(news.revision)];
    this.open(subject, news, { kind: "explanation", outlined }, column);
    if (needsRoom) from.focus();
  }

  private explain(target: Target): Promise<Outlined> {
    return this.server.execute<Outlined>("dlpi.explain", { ...target, outline: true });
  }

  private async isEvaluated(subject: Subject): Promise<boolean> {
    const { objects } = await this.server.execute<Results>("dlpi.results", { ...subject, sections: false });
    return objects.some(({ name, revision, outOfDate }) => name === subject.object && revision !== null && !outOfDate);
  }

  /** A changed program is explained again only once it is saved or evaluated, since that may take long. */
  protected async update(subject: Subject, news: News): Promise<Update> {
    if (news.obstacle) return outOfDate(news.obstacle);
    if (news.unknown && this.explained?.unknown === null) return outOfDate(news.unknown);
    if (news.isRenamed) this.stamp = undefined;
    if (this.stamp === String(news.revision)) return {};
    const hasChanged = this.stamp !== undefined && this.explained?.program !== news.program;
    if (hasChanged && !news.isSaved && !(await this.isEvaluated(subject))) return outOfDate("the program has changed. Saving brings this up to date.");
    const outlined = await this.explain(subject);
    if (subject === this.subject) [this.explained, this.stamp] = [news, String(news.revision)];
    return { page: { kind: "explanation", outlined } };
  }
}
