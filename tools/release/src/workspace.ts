import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '../../..');

export interface Package {
  /** Without the scope. */
  readonly name: string;
  readonly folder: string;
  /** The files behind its `exports`, without their ending: `index`, `st`. */
  readonly entries: readonly string[];
}

export const packages: readonly Package[] = readdirSync(join(root, 'packages')).map((name) => {
  const folder = join(root, 'packages', name);
  const { exports = {} } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as {
    exports?: object;
  };
  return {
    name,
    folder,
    entries: Object.keys(exports).map((path) => (path === '.' ? 'index' : path.slice(2))),
  };
});
