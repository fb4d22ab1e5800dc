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

describe("an author with amounts and dates", () => {
  it("is offered the dialect and its functions, and is told of a clash of kinds", async (test) => {
    const files = {
      "staff.csv": "name,hired,pay\nann,2026-01-31,2500.10\n",
      "pay.dlpi": 'rate(1.035).\n#import staff(name, hired, pay) from "staff.csv".\n',
    };
    const workbench = await Workbench.start(files, { trusted: true });
    test.after(() => workbench.stop());
    const { page } = workbench;
    await workbench.open("pay.dlpi");
    await page.locator(".squiggly-error").waitFor();
    await workbench.goTo(1, 8);
    await workbench.act("Use the `dlpi` dialect");
    await workbench.goTo(5, 1);
    await page.keyboard.type("due(Hired+90,New) :- staff(_,Hired,Pay), rate(R), New = @", { delay: 30 });
    await page.locator(".suggest-widget .monaco-list-row", { hasText: "@round(X,Places)" }).waitFor();
    await page.keyboard.type("round(Pay*R,", { delay: 50 });
    await page.locator(".parameter-hints-widget .parameter.active", { hasText: "Places" }).waitFor();
    await page.keyboard.type("2).", { delay: 50 });
    await page.keyboard.press("Control+s");
    await workbench.line("due(2026-05-01,2587.6)").waitFor();
    await page.keyboard.type("\nlate :- due(Day,_), Day > 20260701.", { delay: 30 });
    await page.locator(".squiggly-warning").waitFor();
    await workbench.goTo(6, 29);
    const hover = () => workbench.until(page.locator(".monaco-hover", { hasText: "write the date as" }), () => workbench.command("Show or Focus Hover"));
    await hover();
    await workbench.screenshot("money", hover);
  });
});
