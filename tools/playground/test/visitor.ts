import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { serve } from './serve';

const PATIENCE_MS = 60_000;

/** For `expect(...)` on something that the page will show soon. */
export function eventually<Value>(read: () => Promise<Value>) {
  return expect.poll(read, { timeout: PATIENCE_MS });
}

/** Serves the page for a test file. Gives the function that opens a view in a fresh browser tab. */
export function usePlayground() {
  let site: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    site = await serve();
  });
  afterAll(() => site?.close());

  return async (name: string, options: BrowserContextOptions = {}) => {
    // With reduced motion, a recording moves only when the test moves it.
    const page = await site.browser.newPage({ reducedMotion: 'reduce', ...options });
    page.setDefaultTimeout(PATIENCE_MS);
    const folder = mkdtempSync(join(tmpdir(), 'mcu-playground-files-'));
    const complaints: string[] = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (entry) => entry.type() === 'error' && complaints.push(entry.text()));
    page.on('request', (request) => {
      const isOwn = request.url().startsWith(site.url) || /^(blob|data):/.test(request.url());
      if (!isOwn || request.method() !== 'GET') complaints.push(`It sent ${request.url()}`);
    });
    onTestFinished(async () => {
      await page.close();
      rmSync(folder, { recursive: true });
      expect(complaints).toEqual([]);
    });

    const panel = page.getByRole('tabpanel');
    const settled = () => panel.locator('[aria-busy=false]').waitFor();
    const control = (label: string) => panel.getByLabel(label, { exact: true });
    const textOf = async (selector: string) => (await panel.locator(selector).textContent())!;
    await page.goto(`${site.url}#${name}`);
    await settled();
    return {
      page,
      panel,
      settled,
      control,
      textOf,
      alert: () => textOf('[role=alert]'),
      fact: (label: string) => textOf(`dt:text-is("${label}") + dd`),
      register: async (name: string) => Number(await textOf(`[data-register="${name}"] .value`)),
      diagnostics: () => panel.locator('.diagnostics code').allTextContents(),
      async fill(label: string, value: string | number) {
        await control(label).fill(String(value));
        await settled();
      },
      /** Writes a file, and gives its path. */
      file(name: string, contents: string | Uint8Array) {
        writeFileSync(join(folder, name), contents);
        return join(folder, name);
      },
      /** Drags files from the desktop onto the drop zone, through the browser's own input. */
      async drop(...files: string[]) {
        const { x, y } = (await panel.locator('.drop-zone').boundingBox())!;
        const input = await page.context().newCDPSession(page);
        const data = { items: [], files, dragOperationsMask: 1 };
        for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
          await input.send('Input.dispatchDragEvent', { type, x: x + 8, y: y + 8, data });
        }
      },
    };
  };
}
