import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, describe, it } from "node:test";
import { root, Workbench } from "./workbench.mjs";

const example = (name) => fs.readFileSync(path.join(root, "examples", name), "utf8");
const BIRDS = "bird {\n  flies!\n}\npenguin : brid {\n  -flies.\n}\n";

describe("the packaged extension", () => {
  let workbench;
  before(async () => {
    const files = {
      "birds.dlpi": BIRDS,
      ".vscode/settings.json": JSON.stringify({ "dlpi.evaluation.timeLimit": 0 }),
      "access.dlpi": example("access.dlpi"),
      "shifts.lp": "nurse(ann;bob).\n%* One nurse\n   a day. *%\n1 { works(N,D) : nurse(N) } 1 :- D = 1..2.\n:- works(N,D), works(N,D+1).\n#show works/2.\n",
      "timetable.dlpi": `${example("timetable.dlpi")}\nshutdown : storm {\n  :- reachable(airport).\n}\n`,
      "endless.dlv": "n(1..3000). :- n(A), n(B), n(C), n(D), E = A + B, F = C + D, G = E * F, #mod(G,2,2).\n",
    };
    workbench = await Workbench.start(files, { trusted: true });
  });
  after(() => workbench?.stop());

  async function hover(line, column, text) {
    await workbench.goTo(line, column);
    await workbench.until(workbench.page.locator(".monaco-hover", { hasText: text }), async () => {
      await workbench.page.keyboard.press("Control+k");
      await workbench.page.keyboard.press("Control+i");
    });
  }

  it("leads from mistakes to answer sets", async () => {
    const { page } = workbench;
    await workbench.open("birds.dlpi");
    await page.locator(".squiggly-error").waitFor();
    await hover(4, 12, "there is no object");
    await workbench.act("Change to `bird`");
    await page.locator(".squiggly-warning").first().waitFor();
    await hover(5, 5, "cannot override the strict rule");
    await workbench.act("Make the strict rule");
    await page.locator(".squiggly-warning").first().waitFor({ state: "detached" });

    await workbench.act("Show answer sets for penguin");
    await workbench.view("text=1 answer set");
    await workbench.command("View: Close Editors in Other Groups");
    await workbench.line("now -flies").waitFor();
    await workbench.line("overridden in penguin by -flies.").waitFor();
    await hover(2, 4, "In penguin, overridden by -flies.");

    await workbench.goTo(5, 10);
    await page.keyboard.type(" swims v dives.");
    await workbench.line("out of date: now -flies").waitFor();
    await page.keyboard.press("Control+s");
    await workbench.line("{swims, …}").waitFor();
    await page.locator(".codelens-decoration", { hasText: /2\sanswer\ssets/ }).waitFor();
    await workbench.command("dlpi: Clear Results");
    await workbench.line("{swims, …}").waitFor({ state: "detached" });
  });

  it("takes a program for clingo", async () => {
    await workbench.open("shifts.lp");
    await workbench.goTo(1, 10);
    await workbench.act("Use the `asp` dialect");
    await workbench.page.keyboard.press("Control+s");
    await workbench.line("{works(ann,1), …}").waitFor();
    await workbench.screenshot("asp", () => hover(6, 6, "Defeasible"));
  });

  it("explains overriding beside the code", async () => {
    await workbench.open("access.dlpi");
    await workbench.line("overridden in fire_alarm").waitFor();
    await workbench.screenshot("hover", () => hover(10, 4, "Still applies for open(front)"));
    await workbench.goTo(11, 4);
    await workbench.act("Explain may_enter(P,D) in fire_alarm");
    await workbench.view("text=holds in no answer set");
    await workbench.command("View: Close Editors in Other Groups");
  });

  it("shows answer sets, the hierarchy and the translation", async () => {
    const { page } = workbench;
    await workbench.open("timetable.dlpi");
    await workbench.goTo(24, 1);
    await workbench.command("dlpi: Show Answer Sets");
    const sets = await workbench.view("text=Derived in every answer set");
    await workbench.typeInto(sets.locator(".filter"), "runs(bus)");
    assert.deepEqual((await sets.locator(".literal.varying").allTextContents()).sort(), ["-runs(bus)", "runs(bus)"]);
    await sets.getByText("Copy matches").first().click();
    await workbench.copied(/^-?runs\(bus\)\n$/);
    await sets.getByText("Copy all").click();
    await workbench.copied(/^(\{.*runs\(ferry\).*\}\n){2,}$/);
    await workbench.typeInto(sets.locator(".filter"), "");
    await sets.locator("select").selectOption("storm");
    await sets.getByText("-runs(ferry)").first().click();
    await workbench.view("text=overriding");

    await workbench.open("timetable.dlpi");
    await workbench.command("View: Close Editors in Other Groups");
    await workbench.command("dlpi: Show the Hierarchy");
    const picture = await workbench.view(".object.empty");
    assert.deepEqual(await picture.locator(".object.empty .name").allTextContents(), ["shutdown"]);
    assert.equal(await picture.locator(".edge.inherits").count(), 4);
    assert.ok((await picture.locator(".label").allTextContents()).includes("overrides runs"));
    await workbench.screenshot("hierarchy");
    await picture.locator(".object", { hasText: "strike" }).click();
    await page.locator(".statusbar", { hasText: "Ln 17, Col 1" }).waitFor();

    await workbench.command("dlpi: Show the Translated Program");
    await workbench.line("#show -runs/1.").waitFor();
    await workbench.command("View: Close Editors in Other Groups");
  });

  it("shows a running evaluation, stops it, and restarts", async () => {
    const solving = workbench.page.locator(".statusbar-item", { hasText: "Solving" });
    await workbench.open("endless.dlv");
    // Opening starts it. A save could arrive after the stop, and start it again.
    await solving.filter({ hasText: "0/1" }).waitFor();
    await workbench.command("dlpi: Stop Evaluation");
    await solving.waitFor({ state: "hidden" });
    // A new server evaluates all open files, in any order, and the second restart must not wait for that.
    await workbench.command("dlpi: Restart the Server");
    await solving.waitFor();
    await workbench.command("dlpi: Restart the Server");
    await workbench.open("birds.dlpi");
    await workbench.until(workbench.line("{swims, …}"), () => workbench.page.keyboard.press("Control+s"));
  });
});

describe("a workspace that names a binary", () => {
  async function open(test, trusted) {
    const files = { "birds.dlpi": BIRDS, ".vscode/settings.json": JSON.stringify({ "dlpi.server.path": "/nowhere/dlpi" }) };
    const workbench = await Workbench.start(files, { trusted });
    test.after(() => workbench.stop());
    await workbench.open("birds.dlpi");
    return workbench.page;
  }

  it("is told what to do if it is missing", async (test) => {
    const page = await open(test, true);
    await page.locator(".notification-toast", { hasText: 'dlpi.server.path names "/nowhere/dlpi"' }).waitFor();
  });

  it("is ignored if it is not trusted", async (test) => {
    const page = await open(test, false);
    await page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
    await page.locator(".squiggly-error").waitFor();
  });
});
