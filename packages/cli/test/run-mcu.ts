import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { main } from '../src/main';

/** Runs the command in this process. */
export async function runMcu(...args) {
  const out = [];
  let stderr = '';
  const status = await main(args, {
    stdout: (text) => out.push(Buffer.from(text)),
    stderr: (text) => (stderr += Buffer.from(text).toString()),
    interactive: false,
  });
  return { status, stdout: Buffer.concat(out).toString(), stderr };
}

/** Returns a function that names files in a folder which lasts for the test. Its path has a space. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'mcu test '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '') => join(folder, name);
}
