import { execFileSync } from 'node:child_process';
import { createHash, createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runMcu, scratchFolder } from './run-mcu';

const sample = (length) => createHash('shake128', { outputLength: length }).digest();
const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' });

function fileWith(contents, name = 'file') {
  const path = scratchFolder()(name);
  writeFileSync(path, contents);
  return path;
}

test.each(['polling', 'interrupt', 'dma'])(
  'in %s mode it prints what sha256sum prints',
  async (mode) => {
    const { status, stdout, stderr } = await runMcu('hash', '/bin/bash', '--mode', mode);
    expect([status, stdout]).toEqual([0, run('sha256sum', '/bin/bash')]);
    expect(stderr).toMatch(
      new RegExp(
        `^[\\d,]+ bytes in .* simulated time, [\\d.]+ MB/s \\(stm32h735, HCLK 275 MHz, ${mode}\\)\\n$`,
      ),
    );
  },
);

test.each([
  ['md5', 'stm32f417'],
  ['sha1', 'stm32f756'],
  ['sha224', 'stm32l4a6'],
  ['sha256', 'stm32f439'],
])(
  '%s on the %s takes several files: empty, a whole number of pieces, and oddly named',
  async (algorithm, device) => {
    const files = [fileWith(''), fileWith(sample(2 ** 20)), fileWith('abc', 'a\\b\nc é')];
    const { stdout } = await runMcu('hash', ...files, '--algorithm', algorithm, '--device', device);
    expect(stdout).toBe(run(`${algorithm}sum`, ...files));
  },
);

test('with no file it reads stdin', () => {
  const input = sample(1_200_001);
  const command = fileURLToPath(new URL('../src/mcu.ts', import.meta.url));
  const stdout = execFileSync(process.execPath, ['--import', 'tsx', command, 'hash'], {
    input,
    encoding: 'utf8',
    stdio: 'pipe',
  });
  expect(stdout).toBe(`${createHash('sha256').update(input).digest('hex')}  -\n`);
});

test.each(['', '0x4A656665', 'aa'.repeat(131)])('--key %s gives the HMAC', async (key) => {
  const path = fileWith('what do ya want for nothing?');
  const { stdout } = await runMcu('hash', path, '--key', key, '--algorithm', 'SHA-1');
  const hmac = createHmac('sha1', Buffer.from(key.replace('0x', ''), 'hex'));
  expect(stdout).toBe(`${hmac.update('what do ya want for nothing?').digest('hex')}  ${path}\n`);
});

test("--json gives the digests, and a throughput that follows the chip's clock", async () => {
  const path = fileWith(sample(640_000));
  const result = JSON.parse((await runMcu('hash', path, '--json', '--device', 'stm32f439')).stdout);
  expect(result).toMatchObject({
    algorithm: 'sha256',
    hmac: false,
    mode: 'dma',
    hclkHz: 180e6,
    diagnostics: [],
  });
  expect(result.files).toMatchObject([
    { path, bytes: 640_000, digest: run('sha256sum', path).slice(0, 64) },
  ]);
  const cyclesPerBlock = (result.simulatedSeconds * 180e6) / 10_000;
  expect(cyclesPerBlock).toBeCloseTo(16 * 4 + 50, 0);
});

test('a missing file among others gives status 2, and the others are hashed', async () => {
  const path = fileWith('abc');
  const { status, stdout, stderr } = await runMcu('hash', `${path}.missing`, path);
  expect([status, stdout]).toEqual([2, run('sha256sum', path)]);
  expect(stderr).toMatch(/^mcu: .*file\.missing/);
});

test.each([
  [['/no/such/file'], /no\/such\/file/],
  [['/'], /folder/],
  [['/bin/bash', '--algorithm', 'sha512'], /md5, sha1, sha224, sha256/],
  [['/bin/bash', '--mode', 'fast'], /polling, interrupt, dma/],
  [['/bin/bash', '--key', 'secret'], /^(?!.*secret).*hexadecimal/],
  [['/bin/bash', '--key', 'abc'], /two hexadecimal digits/],
  [['/bin/bash', '--device', 'stm32g474'], /stm32g474.*HASH/],
  [['/bin/bash', '--device', 'stm32f417'], /no sha256/],
])('%j gives one line and status 2', async (args, pattern) => {
  const { status, stdout, stderr } = await runMcu('hash', ...args);
  expect([status, stdout, stderr.split('\n').length]).toEqual([2, '', 2]);
  expect(stderr).toMatch(pattern);
});
