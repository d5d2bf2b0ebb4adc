// The page as a student uses it.

import assert from "node:assert/strict";
import { readFile, readdir } from "node:fs/promises";
import { test } from "node:test";
import { deflateRawSync, gzipSync } from "node:zlib";
import { VIEWS } from "../src/work.ts";
import { HOME, inBrowser, open, programOf, settled, type } from "./harness.ts";

const LOOP = "s := 0; i := 0;\nwhile i < n do (s := s + a * b; i := i + 1);\nprint s";

void test("the download is at most 1.5 MB with gzip", async () => {
  const files = await Promise.all((await readdir("dist")).map((name) => readFile(`dist/${name}`)));
  const size = files.reduce((sum, file) => sum + gzipSync(file).length, 0);
  assert(size <= 1_500_000, `${size} bytes`);
});

inBrowser("errors come as one types, and a fix mends them", async (page) => {
  await open(page, { program: "skip" });
  await type(page, '𝑥 := 2; print "😀"; whiel 𝑥 > 0 do (print 𝑥; 𝑥 -= 1)');
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "whiel");
  await page.locator("#problems .fix").click();
  await page.locator("#output", { hasText: "😀\n2\n1" }).waitFor();
  await page.locator("#problems:empty").waitFor({ state: "attached" });
  assert.deepEqual(await page.locator(".cm-content .keyword").allTextContents(), ["print", "while", "do", "print"]);
});

inBrowser("hover tells a value, and Format can be undone", async (page) => {
  await open(page, { program: "a=6;b=a*7\nb=b" });
  await page.locator(".cm-line").last().hover({ position: { x: 26, y: 10 } });
  await page.locator(".facts-here", { hasText: "it is always 42" }).waitFor();
  await page.locator("#format").click();
  await page.locator(".cm-line", { hasText: "a := 6" }).click();
  await page.keyboard.press("Control+z");
  assert.equal(await programOf(page), "a=6;b=a*7\nb=b");
});

inBrowser("a remark marks its place, but not under a pointer at rest while one types", async (page) => {
  await open(page, { program: LOOP });
  await page.locator(".remark").first().hover();
  await page.locator(".spotlight").first().waitFor();
  await type(page, `${LOOP} + 1`);
  await settled(page);
  await page.waitForTimeout(500);
  assert.equal(await page.locator(".spotlight").count(), 0);
});

inBrowser("an endless loop is stopped, and keeps its output", async (page) => {
  await open(page, { program: 'print "begun"; while true do skip' });
  assert.match((await page.locator("#ending").textContent()) ?? "", /^Stopped\. .* seconds/);
  await page.getByRole("button", { name: "Run" }).click();
  await page.locator("#output", { hasText: "begun" }).waitFor();
  await page.getByRole("button", { name: "Stop" }).click();
  await page.getByText("Stopped.", { exact: true }).waitFor();
  await type(page, "while true do print 1");
  await page.getByRole("button", { name: "Stop" }).waitFor();
  await type(page, "print 6 * 7");
  await page.locator("#output", { hasText: /^42\n$/ }).waitFor();
});

inBrowser("bad inputs and programs beyond a browser get a message", async (page) => {
  const cases = [
    [{ program: "print n", inputs: "n=x" }, /must be a decimal integer/],
    [{ program: "print total", inputs: "totl=1" }, /did you mean total/],
    [{ program: "array A[n]; A[0] := 1", inputs: "n=1000000000000" }, /^Line 1: /],
    [{ program: "fun f(n) { return f(n + 1) + 1 }\nprint f(0)" }, /^Line 1: .*calls/],
    [{ program: "for i := 1 to 9999 do print i" }, /left out/],
  ] as const;
  for (const [work, message] of cases) {
    await open(page, work);
    assert.match((await page.locator("#ending").textContent()) ?? "", message);
  }
  await open(page, { program: `x := ${"-(".repeat(400)}1${")".repeat(400)}` });
  await open(page, { program: "x := 1" });
  assert.equal(await page.locator("#output").textContent(), "x = 1\n");
});

inBrowser("text from a link stays text", async (page) => {
  const markup = "</pre></svg><img src=x onerror=console.error(1)>";
  const program = `x := 1; print "${markup}", x // ${markup}`;
  for (const view of VIEWS) {
    await open(page, { program, view, stdin: markup, enable: [markup], cells: { "rd 1 entry": markup } });
    assert.equal(await page.locator("#output").textContent(), `${markup}1\n`);
    if (view === "exercise") await page.locator("#exercise button").click();
    if (view === "exercise") await page.locator(".verdict .note").first().waitFor();
    assert.equal(await page.locator("img[src=x]").count(), 0);
  }
  await open(page, { program, inputs: markup, analysis: markup, view: "graph" });
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

inBrowser("work survives a reload, a shared link and an example", async (page) => {
  await open(page, { program: "skip" });
  await type(page, LOOP);
  await page.getByLabel("Inputs").fill("n=3 a=4 b=5");
  await page.getByLabel("licm").uncheck();
  await page.reload();
  await page.locator("#output", { hasText: "60" }).waitFor();
  assert.equal(await page.locator("#flags").textContent(), "--disable licm");

  await page.locator("#share").click();
  await page.waitForURL(/#v1\./);
  const link = page.url();
  await page.getByLabel("Examples").selectOption({ index: 2 });
  assert.notEqual(await programOf(page), LOOP);
  await page.getByLabel("Examples").selectOption("Your earlier program");
  assert.equal(await programOf(page), LOOP);

  await page.evaluate(() => {
    localStorage.clear();
  });
  await page.goto("about:blank");
  await page.goto(link);
  await page.locator("#output", { hasText: /^60/ }).waitFor();
  assert.equal(await page.getByLabel("licm").isChecked(), false);
});

inBrowser("a link and saved work of version 1 still open", async (page) => {
  const stored = JSON.parse(await readFile("test/stored-v1.json", "utf8")) as { link: string; saved: Record<string, string> };
  const assertShown = async () => {
    await page.locator("#output", { hasText: "Σ 42" }).waitFor();
    await settled(page);
    assert.equal(await page.locator("#flags").textContent(), "--enable simplify --disable cse,licm");
    assert.equal(await page.locator("#levels [aria-pressed=true]").textContent(), "-O1");
    assert.equal(await page.locator("#forms [aria-pressed=true]").textContent(), "three-address");
    assert.equal(await page.getByLabel("Integers").inputValue(), "checked");
    assert.equal(await page.locator("input[name='lv 2 entry']").inputValue(), "a, b");
  };
  await page.goto(HOME + stored.link);
  await assertShown();
  await page.evaluate((saved) => {
    localStorage.clear();
    Object.assign(localStorage, saved);
  }, stored.saved);
  await page.reload();
  await assertShown();
});

inBrowser("a bad link is refused, and loses no work", async (page) => {
  await open(page, { program: LOOP });
  const packed = (text: string) => `#v1.${deflateRawSync(text).toString("base64url")}`;
  const huge = packed(JSON.stringify({ program: " ".repeat(9_000_000) }));
  for (const [fragment, message] of [["#v1.q1Yq", "damaged"], ["#v2.AAAA", "newer"], [packed("[]"), "damaged"], [huge, "too large"]] as const) {
    await page.goto("about:blank");
    await page.goto(HOME + fragment);
    await page.locator("#notice", { hasText: message }).waitFor();
    assert.equal(await programOf(page), LOOP);
  }
});

inBrowser("the keyboard reaches the views and steps through them", async (page) => {
  await open(page, { program: LOOP, inputs: "n=2 a=1 b=1" });
  await page.locator(".cm-content").focus();
  while (!(await page.locator("[role=tab]:focus").count())) await page.keyboard.press("Tab");
  for (const view of VIEWS.slice(1, VIEWS.indexOf("steps") + 1)) {
    await page.keyboard.press("ArrowRight");
    await page.locator(`#${view} .pane`).first().waitFor();
  }
  await page.keyboard.press("Enter");
  for (let step = 0; step < 3; step++) await page.keyboard.press("ArrowRight");
  assert.equal((await page.locator(".spotlight").allTextContents()).join(""), "i < n");
  assert.equal(await page.locator("#steps .stands-out").getAttribute("data-label"), "3");

  await page.getByRole("tab", { name: "Solver" }).click();
  await settled(page);
  await page.keyboard.press("ArrowLeft");
  assert.match((await page.locator("#analyses output").textContent()) ?? "", /^Round 2 of 3/);
});

inBrowser("every view fits a phone", async (page) => {
  for (const view of VIEWS) {
    await open(page, { program: LOOP, inputs: "n=2 a=1 b=1", view });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, view);
  }
}, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
