// What the page shows is what the command line says.

import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import type { Work } from "../src/work.ts";
import { HOME, inBrowser, open, programOf, settled, whilec } from "./harness.ts";

/** Opens each example, and gives its program, its inputs as words of a command, and what it reads. */
async function* examples(page: Page): AsyncGenerator<Pick<Work, "program" | "inputs" | "stdin">> {
  await page.goto(HOME);
  await settled(page);
  const names = await page.locator("#examples option:not([hidden])").allTextContents();
  assert(names.length > 5);
  for (const name of names) {
    await page.getByLabel("Examples").selectOption(name);
    await settled(page);
    assert.equal(await page.locator("#problems").textContent(), "", name);
    const [inputs, stdin] = [await page.locator("#inputs").inputValue(), await page.locator("#stdin").inputValue()];
    yield { program: await programOf(page), inputs, stdin };
  }
}

async function choose(page: Page, selector: string): Promise<void> {
  await page.locator(selector).click();
  await settled(page);
}

function table(page: Page, selector: string): Promise<string[][]> {
  const rows = page.locator(`${selector} tbody tr`);
  return rows.evaluateAll((rows) => rows.map((row) => Array.from(row.children, (cell) => cell.textContent)));
}

async function markdownTable(command: string, program: string, stdin = ""): Promise<string[][]> {
  const lines = (await whilec(`${command} --format markdown`, program, stdin)).split("\n").filter((line) => line.startsWith("|"));
  return lines.slice(2).map((line) => line.split("|").slice(1, -1).map((cell) => cell.trim().replaceAll(/[`\\]/g, "")));
}

inBrowser("output, optimized programs, remarks and counts", async (page) => {
  for await (const { program, inputs, stdin } of examples(page)) {
    assert.equal(await page.locator("#output").textContent(), await whilec(`run FILE ${inputs}`, program, stdin));

    await choose(page, "[aria-controls=optimized]");
    await choose(page, "#levels [value='-O2']");
    await choose(page, "#pass-list [name=cse]");
    for (const form of ["while", "tac", "ir"]) {
      await choose(page, `#forms [value=${form}]`);
      // Where the command refuses, as for procedures in three-address code, the view is inert.
      const listing = await page.locator("#optimized:not([inert]) .text").allTextContents();
      assert.equal(listing.join("\n"), (await whilec(`emit ${form} FILE --disable cse`, program)).trimEnd());
    }
    const { remarks } = JSON.parse(await whilec("explain FILE --disable cse --format json", program)) as { remarks: { message: string }[] };
    const shown = await page.locator(".remark .note > :last-child").allTextContents();
    assert.deepEqual(shown.sort(), remarks.map(({ message }) => message.replaceAll("`", "")).sort());

    await choose(page, "[aria-controls=counts]");
    const totals = [];
    for (const flags of ["-O0", "-O1", "-O2", "--disable cse"]) {
      const run = await whilec(`run FILE ${inputs} ${flags} --engine ir --format json`, program, stdin);
      totals.push(String((JSON.parse(run) as { executed: { total: number } }).executed.total));
    }
    assert.deepEqual((await table(page, ".chart")).map((row) => row[2]), totals);
  }
});

inBrowser("tables and traces", async (page) => {
  for await (const { program, inputs, stdin } of examples(page)) {
    await choose(page, "[aria-controls=analyses]");
    for (const kind of ["rd", "lv", "interval"]) {
      await choose(page, `#kinds [value=${kind}]`);
      assert.deepEqual(await table(page, "#analyses"), await markdownTable(`analyze ${kind} FILE --solver round-robin`, program));
    }
    await choose(page, "[aria-controls=steps]");
    assert.deepEqual(await table(page, "#steps"), await markdownTable(`trace FILE ${inputs} --steps 300`, program, stdin));
  }
});

inBrowser("each kind of integers", async (page) => {
  const program = "x := 1; for i := 1 to 25 do x := x * i; print x";
  await open(page, { program, view: "steps" });
  for (const [kind, flag] of Object.entries({ unbounded: "--unbounded", checked: "--checked", wrapping: "" })) {
    await page.getByLabel("Integers").selectOption(kind);
    await page.reload();
    await settled(page);
    assert.equal(await page.locator("#output").textContent(), await whilec(`run FILE ${flag}`, program));
    assert.deepEqual(await table(page, "#steps"), await markdownTable(`trace FILE ${flag}`, program));
  }
});

inBrowser("the command line's tables pass the exercise, and a slip does not", async (page) => {
  const program = "proc p(val a, res r) is r := a * a end;\nx := 1; while x < 9 do call p(x + 1, x); print x + 1";
  const check = async () => {
    await page.getByRole("button", { name: "Check" }).click();
    return (await page.locator(".verdict .note").textContent()) ?? "";
  };
  for (const analysis of ["rd", "ae", "vb", "cp", "sign", "interval", "ud", "du", "lv"]) {
    await open(page, { program, view: "exercise", analysis });
    const isChains = ["ud", "du"].includes(analysis);
    const answers = (await markdownTable(`analyze ${analysis} FILE`, program)).flatMap((row) => row.slice(isChains ? -1 : -2));
    for (const [index, answer] of answers.entries()) await page.locator("#exercise input").nth(index).fill(answer);
    assert.equal(await check(), `Correct: ${answers.length} cells checked.`);
  }
  await page.locator("#exercise input").last().fill("x");
  await page.keyboard.press("Enter");
  await page.locator(".verdict", { hasText: "x does not belong at the exit" }).waitFor();
  assert.equal(await page.locator("[aria-invalid=true]").inputValue(), "x");
});
