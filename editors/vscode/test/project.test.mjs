import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, describe, it } from "node:test";
import { Workbench } from "./workbench.mjs";

const LONG = "a_remark_that_is_far_too_long_for_the_view".repeat(2);
const site = (name, rule, expected) => `#include "base.dlpi".\n${name} : base { ${rule} }\n#test "${name} lets in" : ${name} { #always ${expected}. }\n`;
const SITES = {
  // It starts the extension without a search for files, which needs a ripgrep that is not installed.
  "dlpi.toml": "",
  "staff.csv": "name\nann\nbob\n",
  "base.dlpi": `base {\n  #import staff(name) from "staff.csv".\n  enters(P) :- staff(P).\n}\n`,
  "north.dlpi": site("north", `-enters(bob). note(${LONG},last).`, "enters(ann)"),
  "south.dlpi": site("south", "warm.", "enters(bob)"),
};

describe("a base with two sites and a table", () => {
  let workbench, page;
  before(async () => {
    workbench = await Workbench.start(SITES, { trusted: true, height: 800 });
    page = workbench.page;
  });
  after(() => workbench?.stop());

  const write = (name, text) => fs.writeFileSync(path.join(workbench.folder, name), text);
  const tab = (text) => page.locator(".tab", { hasText: text }).first();
  const test = (name) => page.locator(".test-explorer .monaco-list-row", { hasText: `${name} lets in` }).first();
  const problem = (text) => page.locator(".markers-panel .monaco-list-row", { hasText: text }).first();
  const lens = (text) => page.locator(".codelens-decoration a", { hasText: text });
  const calm = (view) => view.locator(".banner").waitFor({ state: "hidden" });

  it("fails the test of a closed site when only the table is saved", async () => {
    await workbench.open("staff.csv");
    await workbench.command("Testing: Focus on Test Explorer View");
    for (const name of ["north", "south"]) await page.locator(".test-explorer .monaco-list-row", { hasText: `${name}.dlpi` }).locator(".monaco-tl-twistie").click();
    await workbench.command("View: Focus First Editor Group");
    await workbench.goTo(3, 1);
    await page.keyboard.type("ro");
    await page.keyboard.press("Control+s");
    await workbench.status("gains").waitFor();
    await test("south").locator(".codicon-testing-failed-icon").waitFor();
    await test("north").locator(".codicon-testing-passed-icon").waitFor();
    write("staff.csv", SITES["staff.csv"]);
    await test("south").locator(".codicon-testing-passed-icon").waitFor();
  });

  it("shows the base with its sites, and lets the author switch", async () => {
    await workbench.open("base.dlpi");
    await workbench.line("partly overridden in north").waitFor();
    await workbench.status("Seen in north.dlpi").waitFor();
    await workbench.command("dlpi: Show the Hierarchy");
    const picture = await workbench.view(".object");
    assert.deepEqual((await picture.locator(".object .name").allTextContents()).sort(), ["base", "north", "south"]);
    await workbench.screenshot("project");
    await lens("Switch").click();
    await workbench.choose("south.dlpi");
    await workbench.status("Seen in south.dlpi").waitFor();
    await lens("south.dlpi").waitFor();
    await picture.locator(".object", { hasText: "north" }).waitFor({ state: "detached" });
    await workbench.command("View: Close Editors in Other Groups");
  });

  it("marks verdicts and coverage as out of date, and a broken site as broken", async () => {
    await workbench.command("Test: Run All Tests with Coverage");
    await page.locator(".coverage-deco-gutter").first().waitFor();
    await workbench.command("Testing: Focus on Test Explorer View");
    await workbench.command("View: Focus First Editor Group");
    await workbench.goTo(1, 5);
    await page.keyboard.type("ment");
    await test("south").getByText("out of date").waitFor();
    await workbench.status("Coverage is out of date").waitFor();
    await page.locator(".coverage-deco-gutter").first().waitFor({ state: "detached" });
    await page.keyboard.press("Control+s");
    await test("south").locator(".codicon-testing-error-icon").waitFor();
    await lens(/^1\sanswer\sset/).waitFor({ state: "detached" });
    await workbench.status("north.dlpi and south.dlpi could not be compared").waitFor();
    await workbench.command("Problems: Focus on Problems View");
    await problem("south.dlpi").waitFor();
    await problem("there is no object `base`").waitFor();
    await workbench.screenshot("broken-site");
    await workbench.command("View: Focus First Editor Group");
    for (let count = 0; count < 4; count++) await page.keyboard.press("Backspace");
    await page.keyboard.press("Control+s");
    await problem("south.dlpi").waitFor({ state: "detached" });
    await test("south").locator(".codicon-testing-passed-icon").waitFor();
    await workbench.command("View: Toggle Panel Visibility");
    await workbench.command("View: Close All Editors");
  });

  it("goes through the answer sets and an explanation by keyboard alone", async () => {
    await workbench.open("north.dlpi");
    await workbench.goTo(2, 2);
    await workbench.command("dlpi: Show Answer Sets");
    const sets = await workbench.view("text=Derived");
    await workbench.command("View: Focus Last Editor Group");
    await workbench.reach(sets.locator(".filter"));
    await page.keyboard.type("note");
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
    await sets.locator(".literal").nth(1).waitFor({ state: "detached" });
    await page.keyboard.press("Enter");
    const long = await sets.locator(".literal").first().evaluate((it) => [it.scrollWidth - it.clientWidth, it.closest("main").scrollWidth > it.closest("main").clientWidth]);
    assert.deepEqual(long, [0, true]);
    await workbench.reach(sets.locator(".filter"), "Shift+Tab");
    await workbench.retype("");
    await workbench.reach(sets.locator("main"));
    await workbench.reach(sets.locator(".literal", { hasText: /^enters\(ann\)/ }), "ArrowDown");
    await page.keyboard.press("Enter");
    const story = await workbench.view("text=holds in every answer set");
    assert.ok(await sets.locator(".literal").first().isVisible());
    await tab("Answer Sets: north.dlpi").and(page.locator(".active")).waitFor();
    await workbench.screenshot("literal-explained");
    await workbench.command("View: Focus Last Editor Group");
    await workbench.reach(story.locator("summary").first());
    await page.keyboard.press("Enter");
    await story.locator(".place").first().waitFor({ state: "hidden" });
    await page.keyboard.press("Enter");
    await workbench.reach(story.locator(".place").first());
    await page.keyboard.press("Enter");
    await workbench.status("Ln 3, Col 3").waitFor();
  });

  it("keeps its views when the link has taken the tab, and through a save, a rename and a move", async () => {
    const [sets, story] = [await workbench.view(".literal"), await workbench.view("text=holds in every answer set")];
    assert.equal(await page.locator(".tab", { hasText: /^north\.dlpi/ }).count(), 0);
    await page.keyboard.type("late. ");
    await sets.locator(".banner", { hasText: "Saving brings this up to date" }).waitFor();
    await page.keyboard.press("Control+s");
    await sets.getByText("late", { exact: true }).waitFor();
    await Promise.all([sets, story].map(calm));

    const rename = async (name) => {
      await workbench.until(page.locator(".rename-box input:focus"), () => page.keyboard.press("F2"));
      await workbench.retype(name);
      await page.keyboard.press("Enter");
    };
    await rename("gets_in");
    await story.getByText("gets_in(ann)").first().waitFor();
    await workbench.command("File: Save All");
    await sets.getByText("-gets_in(bob)").first().waitFor();
    await workbench.open("north.dlpi");
    await workbench.goTo(2, 2);
    await rename("plant");
    await sets.locator("option:checked", { hasText: "plant" }).waitFor({ state: "attached" });
    await story.getByText("plant").first().waitFor();
    await page.keyboard.press("Control+s");

    await workbench.command("dlpi: Clear Results");
    await sets.getByText("There is no result yet").waitFor();
    await calm(story);
    await sets.getByText("Solve", { exact: true }).click();
    await sets.getByText("-gets_in(bob)").first().waitFor();
    // The file would otherwise open over the view that was clicked last.
    await workbench.command("View: Focus First Editor Group");
    await workbench.command("View: Show Explorer");
    await page.locator(".explorer-folders-view .monaco-list-row", { hasText: "north.dlpi" }).click();
    await workbench.until(page.locator(".explorer-folders-view input:focus"), () => page.keyboard.press("F2"));
    await page.keyboard.type("polar");
    await page.keyboard.press("Enter");
    await tab("Answer Sets: polar.dlpi").waitFor();
    await tab("Explanation: polar.dlpi").waitFor();
    await Promise.all([sets, story].map(calm));
  });

  it("has its views and its choice again after a reload", async () => {
    await workbench.open("base.dlpi");
    await workbench.reload(2);
    await calm(await workbench.view("text=-gets_in(bob)"));
    await (await workbench.view("text=holds in every answer set")).getByText("gets_in(ann)").first().waitFor();
    await workbench.status("Seen in south.dlpi").waitFor();
    await workbench.command("View: Close All Editors");
  });

  it("goes through the hierarchy by keyboard alone", async () => {
    await workbench.open("polar.dlpi");
    await workbench.command("dlpi: Show the Hierarchy");
    const picture = await workbench.view(".object");
    await workbench.command("View: Focus Last Editor Group");
    await workbench.reach(picture.getByLabel("Find an object"));
    await page.keyboard.type("plant");
    await picture.getByText("1 found").waitFor();
    await workbench.reach(picture.getByLabel("Fold base", { exact: true }));
    const before = await picture.locator(".content").getAttribute("transform");
    await page.keyboard.press("ArrowLeft");
    assert.notEqual(await picture.locator(".content").getAttribute("transform"), before);
    await page.keyboard.press("Space");
    await picture.locator(".object", { hasText: "plant" }).waitFor({ state: "detached" });
    await page.keyboard.press("Enter");
    await workbench.reach(picture.locator(".object", { hasText: "plant" }));
    await page.keyboard.press("Enter");
    await workbench.status("Ln 2, Col 1").waitFor();
    await workbench.command("View: Close Editors in Other Groups");
  });

  it("goes on showing saves after a comparison has failed, and notices a commit", async () => {
    await workbench.command("dlpi: Show What the Last Save Changed");
    const changes = await workbench.view(".explanation");
    await workbench.command("dlpi: Compare with the Last Commit");
    await page.locator(".notification-toast", { hasText: "cannot read the revision" }).waitFor();
    workbench.commit();
    await workbench.goTo(2, 16);
    await page.keyboard.type("cold. ");
    await page.keyboard.press("Control+s");
    await changes.locator("code", { hasText: "cold" }).first().waitFor();
    await workbench.command("dlpi: Compare with the Last Commit");
    await changes.getByText("Since the last commit").waitFor();
    await changes.getByText("plant: changed").waitFor();
    await workbench.command("View: Focus Last Editor Group");
    await workbench.reach(changes.locator(".place").first());
    workbench.commit();
    await changes.getByText("2 objects same").waitFor();
  });
});

describe("an encoding beside two instances", () => {
  const files = { "encoding.lp": "1 { pick(X) : item(X) } 1.\n#show pick/1.\n", "small.lp": "item(1).\n", "large.lp": "item(1..3).\n" };

  it("is solved with either, and no source changes", async (test) => {
    const workbench = await Workbench.start(files, { trusted: true });
    test.after(() => workbench.stop());
    await workbench.open("encoding.lp");
    await workbench.page.locator(".squiggly-error").first().waitFor();
    for (const [instance, extent, result] of [["small.lp", "Just for now", "1 answer set"], ["large.lp", "Remember", "3 answer sets"]]) {
      await workbench.command("dlpi: Solve with");
      await workbench.choose(instance);
      await workbench.choose(extent);
      await workbench.view(`text=${result}`);
    }
    await workbench.status("Seen in large").waitFor();
    await workbench.page.locator(".squiggly-error").first().waitFor({ state: "detached" });
    await workbench.screenshot("encoding");
    const read = (name) => fs.readFileSync(path.join(workbench.folder, name), "utf8");
    assert.equal(read("dlpi.toml"), 'dialect = "asp"\n\n[bases.large]\nfiles = ["encoding.lp", "large.lp"]\n');
    assert.deepEqual(Object.keys(files).map(read), Object.values(files));
  });
});
