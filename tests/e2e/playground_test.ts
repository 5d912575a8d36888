// Needs Chromium on the PATH, or its path in CHROMIUM. Set SCREENSHOTS to a folder to keep some.

import assert from "node:assert/strict";
import { chromium } from "npm:playwright-core@1.66.0";
import { tempFolder } from "../storage/support.ts";
import { run, serve } from "../support/command.ts";
import { solid } from "../support/images.ts";

async function openBrowser() {
  const executablePath = Deno.env.get("CHROMIUM") ?? (await run(["which", "chromium"])).out.trim();
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-quic", "--no-first-run"],
  });
  const page = await browser.newPage({
    viewport: { width: 1360, height: 900 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const origins = new Set(), errors = [];
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  page.on("pageerror", (error) => errors.push(error.message));
  return {
    page,
    origins,
    errors,
    shows: (id, text) => page.locator(`#${id}`).filter({ hasText: text }).waitFor(),
    async screenshot(name) {
      const folder = Deno.env.get("SCREENSHOTS");
      if (folder) await page.screenshot({ path: `${folder}/${name}.png`, fullPage: true });
    },
    [Symbol.asyncDispose]: () => browser.close(),
  };
}

Deno.test("the playground works by keyboard alone, and loads nothing from elsewhere", async () => {
  await using server = await serve(["--storage", "none"]);
  await using browser = await openBrowser();
  const { page, shows, screenshot } = browser, { keyboard } = page;
  await page.goto(server.origin);
  await shows("result-facts", /^640 × 427 · [\d.]+ kB · WEBP$/);
  await shows("original-facts", /^2400 × 1600 · /);
  await shows("saved", /kB \(\d\d%\)$/);
  await shows("time", /^[\d.]+ ms$/);
  await shows("tier", "source");
  await screenshot("light");

  for (const key of ["Tab", "ArrowRight", "Tab", "Tab"]) await keyboard.press(key);
  await keyboard.type("350");
  await shows("result-facts", /^350 × 500 /);
  const tabTo = async (name) => {
    const focused = () =>
      page.getByRole("button", { name }).evaluate((one) => one.matches(":focus"));
    for (let presses = 0; !await focused(); presses++) {
      assert.ok(presses < 30, `${name} cannot be reached`);
      await keyboard.press("Tab");
    }
  };
  await tabTo("Ask again");
  await keyboard.press("Enter");
  await shows("tier", "memory");
  await shows("memory-hits", /^[1-9]/);
  await tabTo("Copy the URL");
  await keyboard.press("Enter");
  await page.getByText("Copied").waitFor();
  assert.equal(
    await page.evaluate(() => navigator.clipboard.readText()),
    `${server.origin}/img/dunes.jpg?w=350`,
  );
  assert.match(await page.inputValue("#markup"), /srcset="\S+dpr=1 1x, \S+w=350&amp;dpr=2 2x"/);

  await page.getByLabel("Background").fill("nope");
  await shows("problem", /bg.*"nope"/);
  await page.emulateMedia({ colorScheme: "dark" });
  await screenshot("dark");
  await page.setViewportSize({ width: 380, height: 800 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 380);
  await screenshot("narrow");
  browser.origins.delete("null");
  assert.deepEqual([[...browser.origins], browser.errors], [[server.origin], []]);
});

Deno.test("file names stay text, and an SVG runs no script", async () => {
  using folder = tempFolder();
  const name = `"><img src=x onerror=document.title='run'> & #1 100%.jpg`;
  Deno.writeFileSync(folder.at(name), await solid("red"));
  Deno.writeTextFileSync(
    folder.at("z.svg"),
    '<svg xmlns="http://www.w3.org/2000/svg"><title>quiet</title><script>document.title="run"</script></svg>',
  );
  await using server = await serve([folder.path, "--storage", "none"]);
  await using browser = await openBrowser();
  const { page, shows } = browser;
  await page.goto(server.origin);
  await shows("result-facts", /^60 × 40 /);
  assert.deepEqual(await page.locator("#images span").allTextContents(), [name, "z.svg"]);
  assert.deepEqual([await page.locator("#images img").count(), await page.title()], [
    2,
    "Glissade playground",
  ]);
  assert.doesNotMatch(await page.inputValue("#markup"), /<.*</s);
  await page.goto(`${server.origin}/img/z.svg`);
  assert.equal(await page.title(), "quiet");
});
