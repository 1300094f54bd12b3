import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parseBytes, parseHz, parseSeconds } from '../src/arguments';
import { Files } from '../src/io/files';
import { runMcu, scratchFolder } from './run-mcu';

const built = fileURLToPath(new URL('../dist/mcu.js', import.meta.url));

describe('bad usage', () => {
  it.each([
    [['hash', 'no such file'], /Cannot read no such file: there is no such file/],
    [['hash', '.'], /it is a folder/],
    [['hash', 'two\nlines'], /two\\x0alines/],
    [['hash', '--algoritm', 'md5'], /unknown option '--algoritm' \(Did you mean --algorithm\?\)/],
    [['hsah'], /unknown command 'hsah'/],
    [['filter'], /missing required argument|required option/],
    [['hash', 'LICENSE', '--device', 'stm32f103'], /no chip "stm32f103"\. The chips are stm32f417/],
    [['hash', 'LICENSE', '--device', 'g474'], /The stm32g474 has no HASH/],
    [['demo', '--device', 'f439'], /The stm32f439 has no FMAC/],
    [['hash', 'LICENSE', '--trace', 'trace.csv'], /must end in \.vcd, \.json or \.txt/],
    [['hash', 'LICENSE', '--trace', 'no/such/folder/trace.vcd'], /its folder does not exist/],
    [['hash', 'LICENSE', '--trace-only', 'flag'], /needs --trace/],
  ])('%j gives one line and status 2', async (args, reason) => {
    const { status, stdout, stderr } = await runMcu(...args);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^mcu: .*\n$/);
    expect(stderr).toMatch(reason);
  });
});

it.each(['demo', 'hash', 'filter', 'capture', 'watchdog', 'run'])(
  'mcu %s --help lists the common options',
  async (command) => {
    const { status, stdout } = await runMcu(command, '--help');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/--device.*--json.*--trace /s)]);
    expect((await runMcu('--help')).stdout).toMatch(new RegExp(`^  ${command} `, 'm'));
  },
);

it('reads quantities as people type them', () => {
  expect(['5ms', '250 µs', '1.5s', '2min', '1h', '0'].map(parseSeconds)).toEqual([
    0.005, 0.00025, 1.5, 120, 3600, 0,
  ]);
  expect(['100MHz', '32.768 kHz', '8M', '16000000', '1e6'].map(parseHz)).toEqual([
    1e8, 32768, 8e6, 16e6, 1e6,
  ]);
  expect(['8M', '512KiB', '0x1000'].map(parseBytes)).toEqual([8 << 20, 512 << 10, 4096]);
  for (const text of ['5', '-1ms', 'ms', '5 apples', ''])
    expect(() => parseSeconds(text)).toThrow(/with its unit/);
});

describe('an output', () => {
  it('appears only when it is committed, with its header first', () => {
    const path = scratchFolder();
    const files = new Files();
    writeFileSync(path('old'), 'old');
    const [kept, dropped] = [files.create(path('new')), files.create(path('old'))];
    for (const output of [kept, dropped]) output.write('x'.repeat(300_000));
    expect(readdirSync(path())).toEqual(['old']);
    kept.commit('head');
    files.close();
    expect([readFileSync(path('new'), 'utf8'), readFileSync(path('old'), 'utf8')]).toEqual([
      `head${'x'.repeat(300_000)}`,
      'old',
    ]);
  });

  it('never replaces an input, under any of its names', () => {
    const path = scratchFolder();
    const files = new Files();
    writeFileSync(path('in'), 'precious');
    symlinkSync(path('in'), path('soft'));
    linkSync(path('in'), path('hard'));
    files.read(path('in'), 100);
    for (const name of ['in', 'soft', 'hard'])
      expect(() => files.write(path(name), '')).toThrow(/also an input|two outputs/);
    files.close();
    expect(readFileSync(path('in'), 'utf8')).toBe('precious');
  });

  it('is written into a pipe, which stays a pipe', async () => {
    const path = scratchFolder();
    execFileSync('mkfifo', [path('pipe')]);
    const reader = spawn('cat', [path('pipe')]);
    new Files().write(path('pipe'), 'through');
    const [data] = await once(reader.stdout, 'data');
    expect([String(data), lstatSync(path('pipe')).isFIFO()]).toEqual(['through', true]);
  });

  it('leaves nothing behind at Ctrl-C', async () => {
    const path = scratchFolder();
    const child = spawn(process.execPath, [built, 'hash', '--trace', path('trace.vcd')]);
    // The write ends only once the command is reading, and so has opened its trace.
    await new Promise((resolve) => child.stdin.write(Buffer.alloc(900_000), resolve));
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect(readdirSync(path())).toEqual([]);
  });
});
