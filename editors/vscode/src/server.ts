import * as vscode from "vscode";
import { ExecuteCommandRequest, LanguageClient, type LanguageClientOptions, State, type StaticFeature } from "vscode-languageclient/node";
import { findBinary } from "./binary";
import type { Status, Target } from "../../views/src/protocol";

/** Tells the server that we show the results of commands ourselves, and want its status. */
const VIEWS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { dlpiViews: true, dlpiTriggerSuggest: true };
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
};

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The language client, across restarts. */
export class Server {
  private client: LanguageClient | undefined;
  private starting: Promise<void> = Promise.resolve();
  private readonly output = vscode.window.createOutputChannel("dlpi");
  private readonly status = new vscode.EventEmitter<Status>();
  readonly onStatus = this.status.event;
  private readonly changes = new vscode.EventEmitter<string | null>();
  /** What a save has changed, in a few words. */
  readonly onChanges = this.changes.event;
  private readonly started = new vscode.EventEmitter<void>();
  /** A new server knows nothing of what the last one was told. */
  readonly onStart = this.started.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    /** The server's commands that open a view when a lens or a code action runs them. */
    private readonly viewers: Record<string, (target: Target) => Promise<void>>,
  ) {}

  restart(): Promise<void> {
    this.starting = this.starting.then(() => this.stop()).then(() => this.start());
    return this.starting;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A server that has crashed cannot be shut down, and need not be.
    await client?.dispose().catch(() => undefined);
    this.status.fire({ running: false, done: 0, total: 0, resultsChanged: false, testsChanged: false });
  }

  private async start(): Promise<void> {
    const options: LanguageClientOptions = {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "dlpi" })),
      outputChannel: this.output,
      synchronize: { configurationSection: "dlpi" },
      middleware: {
        executeCommand: (command, parameters, next): unknown => this.viewers[command]?.(parameters[0] as Target) ?? next(command, parameters),
      },
    };
    try {
      const client = new LanguageClient("dlpi", "dlpi", { command: findBinary(this.context), args: ["lsp"] }, options);
      client.registerFeature(VIEWS);
      client.onNotification("dlpi/status", (status: Status) => this.status.fire(status));
      client.onNotification("dlpi/changes", ({ headline }: { headline: string | null }) => this.changes.fire(headline));
      await client.start();
      this.client = client;
      this.started.fire();
      client.onDidChangeState(({ newState }) => newState === State.Running && this.started.fire());
    } catch (error) {
      void vscode.window.showErrorMessage(messageOf(error), "Open Settings").then((choice) => {
        if (choice) void vscode.commands.executeCommand("workbench.action.openSettings", "dlpi.server.path");
      });
    }
  }

  async execute<Result>(command: string, argument: object, token?: vscode.CancellationToken): Promise<Result> {
    await this.starting;
    if (!this.client) throw new Error('the server is not running; try "dlpi: Restart the Server"');
    return (await this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [argument] }, token)) as Result;
  }
}
