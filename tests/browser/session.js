// A server of our own on a free loopback port, and headless Chromium pointed at it.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));

export async function launch(...flags) {
  const binary = process.env.COSTATE ?? `${process.env.CARGO_TARGET_DIR ?? "target"}/release/costate`;
  const server = spawn(binary, ["serve", "--port", "0", "--no-browser", ...flags], { cwd: root });
  process.on("exit", () => server.kill());
  const [line] = await once(server.stdout, "data");
  const address = String(line).match(/http:\S+/)[0];
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic", "--disable-gpu"] });
  return {
    /** A page with storage of its own, which collects its errors and any request to elsewhere. */
    async open() {
      const permissions = ["clipboard-read", "clipboard-write"];
      const context = await browser.newContext({ permissions, viewport: { width: 1500, height: 950 } });
      const page = await context.newPage();
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      page.on("request", (request) => request.url().includes(address) || faults.push(request.url()));
      await page.goto(address);
      await settled(page);
      return { page, faults };
    },
    async close() {
      await browser.close();
      server.kill();
    },
  };
}

/** Waits until every result in sight belongs to the text as it now is. */
export async function settled(page) {
  await page.locator("[role=tabpanel]:not([hidden]) [aria-busy]").first().waitFor({ state: "attached" });
  await page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
  await page.locator("#sliders.busy:not(.stale)").waitFor({ state: "detached" });
}
