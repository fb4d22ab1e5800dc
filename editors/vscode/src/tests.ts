import * as path from "node:path";
import * as vscode from "vscode";
import { asText } from "./interaction";
import type { CoveredRule, Span, Test, Tests } from "../../views/src/protocol";
import { messageOf, type Server } from "./server";

/** Milliseconds for which news of tests is gathered. */
const SETTLE = 250;

function locate({ uri, range: { start, end } }: Span): vscode.Location {
  return new vscode.Location(vscode.Uri.parse(uri), new vscode.Range(start.line, start.character, end.line, end.character));
}

function byFile<Item extends { location: Span }>(items: Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(item.location.uri);
    if (group) group.push(item);
    else groups.set(item.location.uri, [item]);
  }
  return groups;
}

function statement({ location, applied, branches }: CoveredRule): vscode.StatementCoverage {
  return new vscode.StatementCoverage(applied, locate(location).range, branches.map(({ name, taken }) => new vscode.BranchCoverage(taken, undefined, name)));
}

function leaves(item: vscode.TestItem): vscode.TestItem[] {
  return item.parent ? [item] : [...item.children].map(([, child]) => child);
}

/** The tests of the workspace in the test view, with the verdicts that the server reaches on save. */
export class TestView implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("dlpi", "dlpi");
  private readonly profile = this.controller.createRunProfile("Run", vscode.TestRunProfileKind.Run, (request, token) => this.run(request, token), true);
  private readonly details = new WeakMap<vscode.FileCoverage, vscode.StatementCoverage[]>();
  private items = new Map<string, vscode.TestItem>();
  /** The verdicts that the view has, so that only new ones are reported. */
  private readonly reported = new Map<string, string>();
  private timer: NodeJS.Timeout | undefined;
  private running = 0;
  private showsCoverage = false;
  private readonly staleCoverage = vscode.window.createStatusBarItem("dlpi.coverage", vscode.StatusBarAlignment.Left);

  constructor(private readonly server: Server) {
    const covering = this.controller.createRunProfile("Coverage", vscode.TestRunProfileKind.Coverage, (request, token) => this.run(request, token), true);
    covering.loadDetailedCoverage = (_, file) => Promise.resolve(this.details.get(file) ?? []);
    this.controller.resolveHandler = this.controller.refreshHandler = () => this.refresh();
    server.onStatus((status) => status.testsChanged && this.notice());
    server.onStart(() => this.notice());
    this.staleCoverage.name = "dlpi coverage";
    this.staleCoverage.text = "$(warning) Coverage is out of date";
    this.staleCoverage.tooltip = "A program has changed since it was measured. Click to measure it again.";
    this.staleCoverage.command = "testing.coverageAll";
  }

  private notice(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      // A server that is not running has no tests, and says so elsewhere.
      this.refresh().catch(() => undefined);
    }, SETTLE);
  }

  private async refresh(): Promise<void> {
    const { tests, coverageOutOfDate } = await this.server.execute<Tests>("dlpi.tests", {});
    this.list(tests);
    const retired = tests.filter(({ id, status, outOfDate }) => (outOfDate || !status) && this.reported.delete(id));
    if (retired.length > 0) this.controller.invalidateTestResults(retired.flatMap(({ id }) => this.items.get(id) ?? []));
    if (coverageOutOfDate && this.showsCoverage) {
      this.showsCoverage = false;
      this.staleCoverage.show();
      void vscode.commands.executeCommand("testing.coverage.close");
    }
    const news = tests.filter((test) => test.status && !test.outOfDate && this.reported.get(test.id) !== stamp(test));
    if (news.length === 0 || this.running > 0) return;
    // As a continuous run it opens no view by itself.
    const request = new vscode.TestRunRequest(news.flatMap(({ id }) => this.items.get(id) ?? []), undefined, this.profile, true, true);
    const run = this.controller.createTestRun(request, "On save", false);
    for (const test of news) this.report(run, test);
    run.end();
  }

  private list(tests: Test[]): void {
    const known = this.items;
    this.items = new Map();
    const files = [...byFile(tests)].map(([address, own]) => {
      const uri = vscode.Uri.parse(address);
      const file = this.controller.items.get(address) ?? this.controller.createTestItem(address, path.posix.basename(uri.path), uri);
      file.description = path.posix.dirname(vscode.workspace.asRelativePath(uri)).replace(/^\.$/, "");
      const children = own.map(({ id, name, location, outOfDate }) => {
        const label = asText(name);
        const item = known.get(id) ?? this.controller.createTestItem(id, label, uri);
        item.label = label;
        item.description = outOfDate ? "out of date" : undefined;
        item.range = locate(location).range;
        this.items.set(id, item);
        return item;
      });
      file.children.replace(children);
      return file;
    });
    this.controller.items.replace(files);
    for (const id of this.reported.keys()) if (!this.items.has(id)) this.reported.delete(id);
  }

  private report(run: vscode.TestRun, test: Test): void {
    const item = this.items.get(test.id);
    if (!item) return;
    this.reported.set(test.id, stamp(test));
    const messages = test.failures.map(({ location, message, details }) => Object.assign(new vscode.TestMessage(`${message}\n\n${details}`.trim()), { location: locate(location) }));
    run.appendOutput(`${test.status ?? "error"}  ${test.name.replace(/\p{Cc}/gu, " ")}\r\n`);
    for (const warning of test.warnings) run.appendOutput(`      warning: ${warning.replace(/\p{Cc}/gu, " ")}\r\n`, undefined, item);
    if (test.status === "pass") run.passed(item, test.milliseconds);
    else if (test.status === "fail") run.failed(item, messages, test.milliseconds);
    else run.errored(item, messages, test.milliseconds);
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const run = this.controller.createTestRun(request);
    let chosen: vscode.TestItem[] = [];
    this.running++;
    try {
      await this.refresh();
      const excluded = new Set(request.exclude?.flatMap(leaves));
      chosen = (request.include?.flatMap(leaves) ?? [...this.items.values()]).filter((item) => !excluded.has(item));
      for (const item of chosen) run.started(item);
      const coverage = request.profile?.kind === vscode.TestRunProfileKind.Coverage;
      const result = await this.server.execute<Tests>("dlpi.test", { tests: chosen.map(({ id }) => id), coverage }, token);
      // A test that turns out to mean several things has gained an item for each.
      if (result.tests.some(({ id }) => !this.items.has(id))) await this.refresh();
      for (const test of result.tests) this.report(run, test);
      if (coverage) this.tellOfCoverage(run, result);
      for (const [uri, rules] of byFile(result.coverage ?? [])) {
        const statements = rules.map(statement);
        const file = vscode.FileCoverage.fromDetails(vscode.Uri.parse(uri), statements);
        this.details.set(file, statements);
        run.addCoverage(file);
      }
    } catch (error) {
      for (const item of token.isCancellationRequested ? [] : chosen) run.errored(item, new vscode.TestMessage(messageOf(error)));
    } finally {
      this.running--;
      run.end();
      this.notice();
    }
  }

  private tellOfCoverage(run: vscode.TestRun, { notEvaluated }: Tests): void {
    this.showsCoverage = true;
    this.staleCoverage.hide();
    for (const { knowledgeBase, reason } of notEvaluated) run.appendOutput(`${`not covered  ${knowledgeBase}: ${reason}`.replace(/\p{Cc}/gu, " ")}\r\n`);
    const names = notEvaluated.map(({ knowledgeBase }) => knowledgeBase).join(", ");
    if (names) void vscode.window.showWarningMessage(`dlpi: the coverage leaves out what cannot be evaluated: ${asText(names)}`);
  }

  dispose(): void {
    this.staleCoverage.dispose();
    clearTimeout(this.timer);
    this.controller.dispose();
  }
}

function stamp({ status, milliseconds, failures }: Test): string {
  return `${status} ${milliseconds} ${failures[0]?.message}`;
}
