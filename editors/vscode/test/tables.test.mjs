import { after, before, describe, it } from "node:test";
import { Workbench } from "./workbench.mjs";

describe("an author with a table", () => {
  let workbench, page;
  before(async () => {
    const files = { "staff.csv": "name,Start year\nann,2001\nbob,2020\n", "policy.dlpi": "\nsenior(P) :- staff(P,Year), Year < 2010.\n" };
    workbench = await Workbench.start(files, { trusted: true });
    page = workbench.page;
  });
  after(() => workbench?.stop());

  const suggestion = (text) => page.locator(".suggest-widget .monaco-list-row", { hasText: text }).first();

  it("is offered its path and its columns, and sees its first rows", async () => {
    await workbench.open("policy.dlpi");
    await workbench.goTo(1, 1);
    await page.keyboard.type('#import staff(name, ) from "', { delay: 50 });
    await suggestion("staff.csv").click();
    await page.keyboard.press("End");
    await page.keyboard.type(".");
    await workbench.goTo(1, 21);
    await workbench.until(suggestion("Start year"), () => page.keyboard.press("Control+Space"));
    await suggestion("Start year").click();
    await page.keyboard.press("Control+s");
    await workbench.line("senior(ann)").waitFor();
    await workbench.goTo(1, 11);
    const hover = () => workbench.until(page.locator(".monaco-hover", { hasText: "2 facts from" }), () => workbench.command("Show or Focus Hover"));
    await hover();
    await workbench.screenshot("table", hover);
    await page.keyboard.press("Escape");
  });

  it("goes to the table, and sees the result of saving it", async () => {
    await workbench.goTo(1, 44);
    await workbench.command("Go to Definition");
    await workbench.line("bob,2020").waitFor();
    await workbench.goTo(4, 1);
    await page.keyboard.type("eve,1999");
    await page.keyboard.press("Control+s");
    await workbench.open("policy.dlpi");
    await workbench.line("senior(eve)").waitFor();
  });
});
