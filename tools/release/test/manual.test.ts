import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { packages, root } from '../src/workspace';
import { run, tool } from './shell';

const read = (path) => readFileSync(join(root, path), 'utf8');
const filesIn = (folder, pattern, recursive = false) =>
  readdirSync(join(root, folder), { recursive })
    .filter((file) => pattern.test(file))
    .map((file) => join(folder, file));

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...filesIn('docs', /\.md$/),
  ...packages.map(({ name }) => `packages/${name}/README.md`),
];

// Under examples/, the code finds the built packages as a user's would.
const extracted = join(root, 'examples/.from-docs');
rmSync(extracted, { recursive: true, force: true });
mkdirSync(extracted);
const blocks = pages.flatMap((page) =>
  [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], index) => {
    const file = join(extracted, `${page.replace(/\W/g, '-')}-${index + 1}.ts`);
    writeFileSync(file, `${code}\nexport {};\n`);
    return { name: `${page}, block ${index + 1}`, file, code };
  }),
);
const examples = filesIn('examples', /(?<!\.test)\.ts$/).map((name) => ({
  name,
  file: join(root, name),
  code: read(name),
}));

/** A line `console.log(...); // prints: text` must print that text. */
const promisedBy = (code) => [...code.matchAll(/\/\/ prints: (.*)/g)].map(([, text]) => text);

for (const { name, file, code } of [...blocks, ...examples]) {
  if (code.includes("from 'vitest'")) describe(name, () => import(file));
  else {
    it(`${name} runs`, async () => {
      const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
      await import(file);
      const printed = log.mock.calls.map((values) => values.join(' '));
      log.mockRestore();
      expect(printed).toEqual(expect.arrayContaining(promisedBy(code)));
    });
  }
}

it("the manual's code compiles against the built packages", async () => {
  writeFileSync(
    join(extracted, 'tsconfig.json'),
    JSON.stringify({
      extends: '../../tsconfig.base.json',
      compilerOptions: { types: ['node'], noUncheckedIndexedAccess: false },
    }),
  );
  expect(await run(extracted, tool('tsc'))).toBe('');
});

it.each(pages)('every link in %s leads to a file and a heading', (page) => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const prose = read(page).replace(/^```.*?^```/gms, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('the README lists every page of the manual', () => {
  expect(
    filesIn('docs', /\.md$/).filter((page) => !read('README.md').includes(`(${page})`)),
  ).toEqual([]);
});

it('every diagnostic that the source reports is documented, and no other', () => {
  const source = packages
    .flatMap(({ name }) => filesIn(`packages/${name}/src`, /\.ts$/, true).map(read))
    .join('');
  const reported = [...source.matchAll(/\breport\(\s*'([a-z\d-]+)'/g)].map(([, code]) => code);
  const documented = [...read('docs/diagnostics.md').matchAll(/^\| `([a-z\d-]+)`/gm)].map(
    ([, code]) => code,
  );
  expect(reported.filter((code) => !documented.includes(code))).toEqual([]);
  expect(documented.filter((code) => !source.includes(`'${code}'`))).toEqual([]);
});
