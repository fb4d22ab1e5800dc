import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, beforeEach, describe, it } from "node:test";
import { root, Workbench } from "./workbench.mjs";

const example = (name) => fs.readFileSync(path.join(root, "examples/storage", name), "utf8");
const numbers = (count) => Array.from({ length: count }, (_, number) => number);

const TEAMS = [
  "company { door(front). door(lab). open(D) :- door(D). }",
  ...numbers(4).map((site) => `site${site} : company { }`),
  ...numbers(195).map((team) => `team${team} : site${team % 4} { -open(lab). }`),
].join("\n");
const TABLE = `company {\n  can_read(U,B) :- user(U), bucket(B).\n  bucket(1..100).\n}
audit : company {\n  -can_read(carol,B) :- bucket(B), B > 97.\n}
user(carol).\n${numbers(999).map((user) => `user(u${user}).\n`).join("")}`;

describe("an author", () => {
  let workbench, page;
  before(async () => {
    const files = { "base.dlpi": example("base.dlpi"), "policy.dlpi": example("policy.dlpi"), "teams.dlpi": TEAMS, "table.dlpi": TABLE, "new.dlpi": "" };
    workbench = await Workbench.start(files, { trusted: true });
    page = workbench.page;
  });
  beforeEach(async () => {
    await workbench.command("View: Close All Editors");
    // A sample that was never saved asks first.
    await page.locator(".dialog-buttons .monaco-button", { hasText: "Don't Save" }).click({ timeout: 500 }).catch(() => undefined);
  });
  after(() => workbench?.stop());

  const lens = (text) => page.locator(".codelens-decoration a", { hasText: text }).first();
  const literals = (view) => view.locator(".literal").allTextContents();

  it("reads results that lead with what varies, and follows a decision in their own words", async () => {
    await workbench.open("policy.dlpi");
    await workbench.line("now -can_read(carol,billing)").waitFor();
    await workbench.line("abroad : production { {backup(").waitFor();
    assert.doesNotMatch(await workbench.line("abroad : production").textContent(), /answer\sset/);
    await workbench.screenshot("policy");
    await lens(/9\sanswer\ssets/).click();
    const sets = await workbench.view("text=Answer set 1");
    assert.match(await sets.locator("h2.varying").first().textContent(), /\{backup\(\w+\), region\(\w+\), …\}/);
    await workbench.screenshot("answer-sets");

    await sets.locator(".question").click();
    await page.keyboard.type("can_read(bob,logs)");
    assert.equal(await sets.locator(".question").inputValue(), "can_read(bob,logs)");
    await page.keyboard.press("Enter");
    const story = await workbench.view("text=it depends on a choice whether bob may read logs");
    await story.getByText("the data is kept in the region eu").first().waitFor();
    const [upper, lower] = await Promise.all(["Answer Sets", "Explanation"].map((title) => page.locator(".tab", { hasText: title }).boundingBox()));
    assert.ok(lower.x === upper.x && lower.y > upper.y, "the explanation lies below the answer sets, and leaves the source its room");
    await workbench.screenshot("explanation");
    await story.locator("summary", { hasText: "Yes, in a case" }).click({ position: { x: 5, y: 10 } });
    await story.getByText("bob works here").waitFor({ state: "hidden" });
    await story.getByRole("checkbox").uncheck();
    await story.locator(".place", { hasText: "line 19" }).click();
    await page.locator(".statusbar", { hasText: "Ln 19, Col 3" }).waitFor();

    await page.keyboard.type("% A comment.\n");
    await story.locator(".place", { hasText: "line 20" }).waitFor();
    await page.keyboard.type("owns(bob,logs). ");
    await story.locator(".banner", { hasText: "Out of date" }).waitFor();
    await workbench.line("abroad : production { out of date").waitFor();
    assert.doesNotMatch(await workbench.line("production : company").textContent(), /out\sof\sdate/);
    await workbench.screenshot("out-of-date");
    await page.keyboard.press("Control+s");
    await story.getByText("holds in every answer set").waitFor();
    await sets.locator(".banner").waitFor({ state: "hidden" });
  });

  it("is told of a misspelt exception, and is offered parents and paths", async () => {
    const suggestion = (text) => page.locator(".suggest-widget .monaco-list-row", { hasText: text }).first();
    await workbench.open("new.dlpi");
    await page.keyboard.type('#include "', { delay: 50 });
    await suggestion("policy.dlpi").click();
    await page.keyboard.press("End");
    await page.keyboard.type(".\nmine : ", { delay: 50 });
    await suggestion("audit").click();
    await page.keyboard.type(",");
    await suggestion("abroad").click();
    await page.keyboard.type(" { -can_raed(bob,site). p(X). ", { delay: 20 });
    await page.keyboard.press("Control+s");
    await workbench.line("not evaluated until the errors are mended").waitFor();
    await workbench.goTo(2, 26);
    await workbench.act("Change to `can_read`");
    await workbench.line("-can_read(bob,site).").waitFor();
    await page.keyboard.press("Control+s");
  });

  it("scrolls and filters 100,000 literals", async () => {
    await workbench.open("table.dlpi");
    await workbench.goTo(6, 3);
    await workbench.act("Show answer sets for audit");
    const sets = await workbench.view("text=99,997");
    await workbench.screenshot("large-answer-set");
    await sets.locator(".fold", { hasText: /^can_read\/2/ }).click();
    await sets.locator("main").evaluate((list) => list.scrollTo(0, 2_400_000));
    await sets.getByText("can_read(u998,100)").waitFor({ state: "attached" });
    assert.ok((await literals(sets)).length < 100);
    for (const [filter, first, last] of [
      ["carol", "-can_read(carol,98)"],
      ["-can_read", "-can_read(carol,98)", "-can_read(carol,100)"],
      ["can_read(u99", "can_read(u99,1)"],
      ["can_read(U,99)", "-can_read(carol,99)"],
    ]) {
      await workbench.typeInto(sets.locator(".filter"), filter);
      const found = await literals(sets);
      assert.deepEqual([found[0], last && found.at(-1)], [first, last]);
    }
    await workbench.typeInto(sets.locator(".filter"), "can_read/2");
    assert.deepEqual(await sets.locator(".cells").first().locator(".cell").allTextContents(), ["carol", "98"]);
    await workbench.screenshot("table");
  });

  it("finds their way among 200 objects", async () => {
    await workbench.open("teams.dlpi");
    await workbench.goTo(106, 3);
    await workbench.command("dlpi: Show the Hierarchy");
    const picture = await workbench.view(".object.focus");
    const isInView = (name) =>
      picture.locator("svg").evaluate((svg, wanted) => {
        const node = [...svg.querySelectorAll(".name")].find((it) => it.textContent === wanted).parentElement;
        const [own, frame] = [node, svg].map((it) => it.getBoundingClientRect());
        return own.left >= frame.left && own.right <= frame.right && own.top >= frame.top && own.bottom <= frame.bottom;
      }, name);
    assert.equal(await picture.locator(".focus .name").textContent(), "team100");
    assert.ok(await isInView("team100"));
    await workbench.screenshot("large-hierarchy");
    await picture.getByLabel("Find an object").click();
    await page.keyboard.type("team193");
    assert.ok(await isInView("team193"));
    await picture.locator(".object.focus").focus();
    await page.keyboard.press("Tab");
    assert.equal(await picture.locator(".object.focus:focus").count(), 0);
    await picture.getByText("Fit").click();
    await picture.getByLabel("Fold site1", { exact: true }).click();
    assert.equal(await picture.locator(".object", { hasText: "team" }).count(), 0);
    await picture.getByText("Unfold all").click();
    await picture.getByText("Fit").click();
    assert.deepEqual([await picture.locator(".object").count(), await isInView("team0"), await isInView("team194")], [200, true, true]);
    const whole = await picture.locator(".content").boundingBox();
    assert.ok(whole.width > whole.height / 2, `the picture is ${whole.width} by ${whole.height}`);
    await workbench.screenshot("fitted-hierarchy");
    const height = async () => (await picture.locator(".object").first().boundingBox()).height;
    const fitted = await height();
    await picture.getByTitle("Zoom in").click();
    assert.ok((await height()) > fitted);
  });

  it("finds a sample and a picture on the extension's page", async () => {
    await workbench.command("View: Show Extensions");
    await page.locator(".extension-list-item", { hasText: "dlpi" }).click();
    const readme = await workbench.view("text=penguin");
    await readme.waitForFunction(() => globalThis.document.querySelector("img").naturalWidth > 0);
    await workbench.screenshot("extension-page");
  });

  it("is led in by the walkthrough", async () => {
    const openWalkthrough = async () => {
      await workbench.command("Welcome: Open Walkthrough");
      await page.locator(".quick-input-list .monaco-list-row", { hasText: "Get Started with dlpi" }).click();
    };
    await openWalkthrough();
    await page.waitForFunction(() => globalThis.document.querySelector(".getting-started-media img")?.naturalWidth > 0);
    await workbench.screenshot("walkthrough");
    const walkthrough = page.locator(".tab", { hasText: /Welcome|Walkthrough/ });
    await page.locator(".monaco-button", { hasText: "Open a Sample" }).click();
    await workbench.line("partly overridden in night").waitFor();
    await lens(/1\sanswer\sset/).click();
    await workbench.view("text=Derived");
    await walkthrough.click();
    for (const [command, shown] of [["dlpi: Explain", ".explanation"], ["dlpi: Show the Hierarchy", ".object"]]) {
      await workbench.command(command);
      await workbench.view(shown);
      await walkthrough.click();
    }
    // VS Code may have fallen back to its list of walkthroughs, and then redraws no step.
    await workbench.until(page.locator(".getting-started-step .codicon.complete").nth(3), openWalkthrough);
  });

  it("saves the sample, and the view goes with it", async () => {
    await workbench.command("dlpi: Open a Sample");
    await lens(/1\sanswer\sset/).click();
    const sets = await workbench.view("text=Derived");
    await workbench.command("File: Save As");
    await page.locator(".quick-input-title", { hasText: "Save As" }).waitFor();
    await page.locator(".quick-input-list .monaco-list-row", { hasText: "base.dlpi" }).waitFor();
    await workbench.retype(path.join(workbench.folder, "doors.dlpi"));
    await page.keyboard.press("Enter");
    await page.locator(".tab", { hasText: "Answer Sets: doors.dlpi" }).waitFor();
    await sets.locator(".banner").waitFor({ state: "hidden" });
  });
});

describe("a workspace of two folders", () => {
  it("gives each its own settings", async (test) => {
    const files = {
      "both.code-workspace": JSON.stringify({ folders: [{ path: "one" }, { path: "two" }] }),
      "one/first.dlv": "p(X) :- #int(X).\n",
      "one/.vscode/settings.json": JSON.stringify({ "dlpi.maxint": 0 }),
      "two/second.dlv": "p(X) :- #int(X).\n",
      "two/.vscode/settings.json": JSON.stringify({ "dlpi.maxint": 1 }),
    };
    const workbench = await Workbench.start(files, { trusted: true, workspace: "both.code-workspace" });
    test.after(() => workbench.stop());
    await workbench.open("first.dlv");
    await workbench.line("{p(0)}").waitFor();
    await workbench.open("second.dlv");
    await workbench.line("{p(0), p(1)}").waitFor();
  });
});
