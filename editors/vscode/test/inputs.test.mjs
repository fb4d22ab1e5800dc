import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, describe, it } from "node:test";

import { root, Workbench } from "./workbench.mjs";

describe("a policy with declared inputs", () => {
  let workbench, page, view;
  const field = (name) => view.locator(".field", { hasText: name }).last().locator("input, select");
  const result = (holds, text) => view.locator(`.conclusion.${holds}`, { hasText: text });

  before(async () => {
    const loans = fs.readFileSync(path.join(root, "examples/loans.dlpi"), "utf8");
    const site = '#dialect dlpi.\n#include "loans.dlpi".\n\nonline : students, young {\n  -approved :- age(Years), Years > 99.\n}\n';
    workbench = await Workbench.start({ "loans.dlpi": loans, "online.dlpi": site }, { trusted: true, height: 720 });
    page = workbench.page;
  });

  after(() => workbench?.stop());

  it("is tried by keyboard, with a why and a what-if", async () => {
    await workbench.open("loans.dlpi");
    await workbench.goTo(19, 3);
    await workbench.command("dlpi: Try an Input");
    view = await workbench.view(".conclusion");
    await result("never", "the rate is … per cent").waitFor();
    await workbench.typeInto(field("years"), "170");
    await view.locator(".fault", { hasText: "a whole number from 14 to 99" }).waitFor();
    assert.equal(await field("years").getAttribute("aria-invalid"), "true");
    await page.keyboard.press("Backspace");
    const whatIf = result("never", "the loan is approved").locator("text=what if");
    await workbench.reach(whatIf);
    await page.keyboard.press("Enter");
    await view.locator(".answer", { hasText: /age\(18\).*or with consent/s }).waitFor();
    await workbench.screenshot("try");
    await field("years").click();
    await workbench.reach(view.locator(".flag input"));
    await page.keyboard.press("Space");
    await result("always", "the rate is 6.5 per cent").waitFor();
    await workbench.reach(view.locator("text=Add a row"));
    await page.keyboard.press("Enter");
    await page.keyboard.type("<b>A & B</b>");
    await page.keyboard.press("Tab");
    await page.keyboard.type("10000.01");
    await result("always.opposite", "the loan is approved").locator("text=why").click();
    await view.locator(".answer", { hasText: "<b>A & B</b>" }).first().waitFor();
    await workbench.screenshot("try-why");
  });

  it("keeps the case as a test, and the form through a reload", async () => {
    await view.locator("text=Save as a test").click();
    await workbench.line("#always -approved.").waitFor();
    await page.keyboard.press("Control+s");
    await page.locator(".tab.dirty").waitFor({ state: "detached" });
    assert.match(fs.readFileSync(path.join(workbench.folder, "loans.dlpi"), "utf8"), /#test "a case of bank" : bank \{\n {2}age\(17\)\./);
    await workbench.reload(1);
    view = await workbench.view(".conclusion");
    assert.equal(await field("lender").inputValue(), "<b>A & B</b>");
  });

  it("is verified, and the findings stand at the rules of a closed file", async () => {
    await workbench.command("View: Focus First Editor Group");
    await workbench.command("dlpi: Verify for All Inputs");
    await page.locator(".notification-list-item", { hasText: "1 with a conflict" }).first().waitFor();
    const row = (text) => page.locator(".markers-panel .monaco-list-row", { hasText: text }).first();
    await row("and this rule is to blame").waitFor();
    await workbench.until(row("this rule applies for no input"), () => page.keyboard.press("End"));
    await workbench.screenshot("verify");
  });
});
