import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, describe, it } from "node:test";
import { root, Workbench } from "./workbench.mjs";

describe("an author who changes a policy", () => {
  let workbench, page;
  before(async () => {
    const files = { "access.dlpi": fs.readFileSync(path.join(root, "examples/access.dlpi"), "utf8"), "annex.dlpi": '#include "access.dlpi".\nannex : night { }\n' };
    workbench = await Workbench.start(files, { trusted: true, committed: true });
    page = workbench.page;
  });
  after(() => workbench?.stop());

  const row = (text) => page.locator(".test-explorer .monaco-list-row", { hasText: text }).first();

  it("sees on saving what changed and which test fails", async () => {
    await workbench.open("access.dlpi");
    await workbench.line("now -may_enter").waitFor();
    await workbench.goTo(16, 3);
    await page.keyboard.type("% ");
    await page.keyboard.press("Control+s");
    const changed = page.locator(".statusbar-item", { hasText: "night and annex: gains" });
    await changed.click();
    const view = await workbench.view("text=because of the removed");
    assert.ok((await view.locator("code").allTextContents()).includes("may_enter(clerk,vault)"));
    await workbench.screenshot("changes");
    await workbench.command("View: Close Editors in Other Groups");
    await workbench.goTo(28, 3);
    await page.locator(".squiggly-error").first().waitFor();
    await page.locator(".codelens-decoration", { hasText: "failed" }).waitFor();
  });

  it("runs the tests from the test view, with coverage in the gutter", async () => {
    await workbench.command("Testing: Focus on Test Explorer View");
    await row("access.dlpi").locator(".monaco-tl-twistie").click();
    await row("a temporary worker").waitFor();
    await workbench.command("Test: Run All Tests with Coverage");
    await page.locator(".test-coverage-list-item, .monaco-list-row:has(.test-coverage-bars)", { hasText: "access.dlpi" }).first().waitFor();
    await row("a temporary worker").locator(".codicon-testing-failed-icon").waitFor();
    await page.locator(".coverage-deco-gutter.coverage-deco-hit").first().waitFor();
    await workbench.command("View: Toggle Panel Visibility");
    await workbench.screenshot("tests");
  });

  it("compares with the last commit", async () => {
    await workbench.command("View: Close All Editors");
    await workbench.open("annex.dlpi");
    await workbench.goTo(2, 17);
    await page.keyboard.type("lit. ");
    await workbench.command("dlpi: Compare with the Last Commit");
    const view = await workbench.view("text=Since the last commit");
    await view.getByText("annex: changed").waitFor();
    await view.getByText("night: changed").waitFor();
    await page.keyboard.press("Control+s");
  });
});
