import fs from "node:fs";
import path from "node:path";
import { after, before, describe, it } from "node:test";
import { root, Workbench } from "./workbench.mjs";

describe("the author of a handbook", () => {
  let workbench, page;
  before(async () => {
    const folder = path.join(root, "examples/handbook");
    const files = fs.readdirSync(folder).map((name) => [name, fs.readFileSync(path.join(folder, name), "utf8")]);
    workbench = await Workbench.start(Object.fromEntries(files), { trusted: true });
    page = workbench.page;
  });
  after(() => workbench?.stop());

  it("sees the floor win, and types a site with a guard", async () => {
    await workbench.open("countries.dlpi");
    await workbench.line("leave(Person,14). overridden in germany").waitFor();
    await workbench.goTo(7, 4);
    const hover = () => workbench.until(page.locator(".monaco-hover", { hasText: "It applies only" }), () => workbench.command("Show or Focus Hover"));
    await hover();
    await workbench.screenshot("handbook", hover);
    await page.keyboard.press("Escape");
    await workbench.goTo(19, 1);
    await page.keyboard.type("london : statute when site(Person,london) { leave(Person,23). }", { delay: 40 });
    await page.locator(".squiggly-error").first().waitFor();
    await workbench.goTo(19, 53);
    await workbench.act("Share with the rules");
    await page.keyboard.press("Control+s");
    await workbench.line("leave(eve,23)").waitFor();
  });

  it("finds the floor and the block in the picture", async () => {
    await workbench.goTo(5, 1);
    await workbench.command("dlpi: Show the Hierarchy");
    const picture = await workbench.view(".object");
    await picture.locator(".label", { hasText: "gives way on leave (final)" }).first().waitFor();
    await workbench.screenshot("handbook-hierarchy");
  });
});
