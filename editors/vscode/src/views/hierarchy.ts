import type * as vscode from "vscode";
import { isAutomatic } from "../interaction";
import type { Hierarchy, Page, Target } from "../../../views/src/protocol";
import type { Server } from "../server";
import { type News, type Subject, type Update, View } from "./view";

/** Of all the knowledge bases that hold a file, unless the user has chosen one for it. */
export class HierarchyView extends View {
  constructor(context: vscode.ExtensionContext, server: Server) {
    super(context, server, "dlpi.hierarchy", "Hierarchy");
  }

  async show(target: Target): Promise<void> {
    const subject = { uri: target.uri };
    this.stamp = "drawn";
    this.open(subject, await this.follow(subject), await this.page(target, true));
  }

  protected override async follow(subject: Subject): Promise<News> {
    const news = await super.follow(subject);
    return { ...news, label: decodeURIComponent(news.uri.split(/[/:]/).at(-1) ?? "") };
  }

  private async page(target: Target, evaluate: boolean): Promise<Page> {
    return { kind: "hierarchy", isRefresh: !target.position, hierarchy: await this.server.execute<Hierarchy>("dlpi.hierarchy", { ...target, evaluate }) };
  }

  protected async update(subject: Subject): Promise<Update> {
    const page = await this.page(subject, this.stamp === undefined && isAutomatic(subject.uri));
    this.stamp = "drawn";
    return { page };
  }
}
