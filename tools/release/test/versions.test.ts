import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { packages, root } from '../src/workspace';
import { run, temporaryFolder, tool } from './shell';

const scratch = temporaryFolder();

/** Applies one changeset to a copy of the manifests, and returns the packages whose version moved. */
async function bumpedBy(changed, level) {
  const folder = join(scratch, changed);
  const manifests = packages.map(({ name }) => `packages/${name}/package.json`);
  mkdirSync(folder);
  for (const file of [
    'package.json',
    'pnpm-workspace.yaml',
    '.changeset/config.json',
    ...manifests,
  ]) {
    cpSync(join(root, file), join(folder, file));
  }
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  writeFileSync(
    join(folder, '.changeset/trial.md'),
    `---\n'@mcu/${changed}': ${level}\n---\n\nA trial.\n`,
  );
  await run(folder, tool('changeset'), 'version');
  const versionsIn = (base) =>
    manifests.map((file) => JSON.parse(readFileSync(join(base, file), 'utf8')).version);
  const [before, after] = [versionsIn(root), versionsIn(folder)];
  return packages.filter((_, index) => before[index] !== after[index]).map(({ name }) => name);
}

it('a changeset on one peripheral bumps only it and what composes it', async () => {
  expect(await bumpedBy('fmac', 'minor')).toEqual(['fmac', 'hal']);
});

it('a minor changeset on core leaves the peripherals alone', async () => {
  expect(await bumpedBy('core', 'minor')).toEqual(['core', 'hal']);
});
