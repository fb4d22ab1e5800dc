import * as vscode from "vscode";
import { afterRenames, reporting, reveal } from "../interaction";
import type { Cells, Followed, Page, Request, Target } from "../../../views/src/protocol";
import { messageOf, type Server } from "../server";
import { Panel } from "./panel";

/** What a view shows. It outlives a reload. */
export interface Subject extends Omit<Target, "position"> {
  /** By this the server finds its file after that has moved. */
  likeness?: string | null;
  /** What the user has filled into a form. */
  cells?: Cells;
}

export interface News extends Followed {
  /** Its object or its literal goes by another name now. */
  isRenamed: boolean;
}

/** Without a page the old one stays, and without a warning the old one goes. */
export interface Update {
  page?: Page;
  warning?: string;
}

export function outOfDate(reason: string): Update {
  return { warning: `Out of date: ${reason}` };
}

/** A view that holds a knowledge base, and follows it through edits, renames, moved files and a reload. */
export abstract class View {
  readonly panel: Panel;
  protected subject: Subject | undefined;
  /** Of what it shows, so that the same is not fetched again. Absent while it shows nothing. */
  protected stamp: string | undefined;
  private isBusy = false;
  private hasNews = false;

  constructor(
    private readonly context: vscode.ExtensionContext,
    protected readonly server: Server,
    private readonly type: string,
    title: string,
  ) {
    this.panel = new Panel(context, type, title, {
      handle: (request) => void reporting(() => this.handle(request)),
      restore: () => {
        this.subject = context.workspaceState.get<Subject>(type);
        void this.refresh();
      },
    });
    server.onStart(() => {
      this.stamp = undefined;
      void this.refresh();
    });
  }

  protected abstract update(subject: Subject, news: News): Promise<Update>;

  protected async handle(request: Request): Promise<void> {
    if (request.kind === "copy") await vscode.env.clipboard.writeText(request.text);
    else if (request.kind === "reveal") await reveal(request.place);
  }

  /** Brings a subject up to date. */
  protected async follow(subject: Subject): Promise<News> {
    const followed = await this.server.execute<Followed>("dlpi.follow", subject);
    const { uri, base, likeness, object, literal } = followed;
    const isRenamed = object !== (subject.object ?? null) || literal !== (subject.literal ?? null);
    Object.assign(subject, { uri, likeness, object, literal, base: subject.base && base });
    return { ...followed, isRenamed };
  }

  protected open(subject: Subject, { label }: News, page: Page, column?: vscode.ViewColumn): void {
    this.subject = subject;
    this.panel.open(page, column);
    this.keep(label);
  }

  private keep(label: string): void {
    this.panel.name(label);
    void this.context.workspaceState.update(this.type, this.subject);
  }

  followRenames(event: vscode.FileRenameEvent): void {
    const subject = this.subject;
    if (subject) this.subject = { ...subject, uri: afterRenames(subject.uri, event), base: subject.base && afterRenames(subject.base, event) };
  }

  /** One at a time. What happens meanwhile is taken up afterwards. */
  async refresh(): Promise<void> {
    this.hasNews = true;
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.hasNews && this.subject && this.panel.isOpen) {
      this.hasNews = false;
      await this.renew(this.subject);
    }
    this.isBusy = false;
  }

  private async renew(subject: Subject): Promise<void> {
    let update: Update;
    try {
      const news = await this.follow(subject);
      if (subject !== this.subject) return;
      this.keep(news.label);
      update = await this.update(subject, news);
    } catch (error) {
      update = outOfDate(messageOf(error));
    }
    // Meanwhile the user may have asked for something else.
    if (subject !== this.subject) return;
    if (update.page) this.panel.update(update.page);
    this.panel.warn(update.warning ?? "");
  }
}
