import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { runMcu, scratchFolder } from './run-mcu';

async function traced(name, ...options) {
  const path = scratchFolder();
  writeFileSync(path('in'), Buffer.alloc(640, 'a'));
  const result = await runMcu('hash', path('in'), '--json', '--trace', path(name), ...options);
  return { path, result, text: readFileSync(path(name), 'utf8') };
}

describe('--trace', () => {
  it('changes no result', async () => {
    const { path, result } = await traced('t.txt');
    const plain = await runMcu('hash', path('in'), '--json');
    expect({ ...JSON.parse(result.stdout), written: [] }).toEqual(JSON.parse(plain.stdout));
  });

  it('writes text with decoded fields, by kind and source', async () => {
    const { text } = await traced('t.TXT', '--trace-only', 'access,HASH');
    expect(text).toMatch(/^0\.\d{9} +\d+ access +write HASH\.CR = 0x\w{8} \(.*INIT=1.*\) by CPU$/m);
    expect(text.match(/write HASH\.DIN = 0x61616161.* by DMA1_Stream0$/gm)).toHaveLength(160);
    expect(text.split('\n').filter((line) => line && !/ access +\w+ HASH\./.test(line))).toEqual(
      [],
    );
  });

  it('writes a VCD that GTKWave converts, with BUSY by name', async () => {
    const { path } = await traced('t.vcd');
    execFileSync('vcd2fst', [path('t.vcd'), path('t.fst')]);
    const converted = execFileSync('fst2vcd', [path('t.fst')], { encoding: 'utf8' });
    const [, id] = /\$scope module HASH .*?\$var wire 1 (\S+) SR_BUSY /s.exec(converted);
    // Ten blocks, of which the last runs on into the padding.
    expect(converted.split('\n').filter((line) => line === `1${id}`)).toHaveLength(10);
  });

  it("writes Perfetto's JSON with balanced slices in order of time", async () => {
    const { traceEvents } = JSON.parse((await traced('t.json')).text);
    const named = (phase) => traceEvents.filter(({ ph }) => ph === phase).map(({ name }) => name);
    expect(named('B')).toEqual(expect.arrayContaining(['160 items', 'DMA1_Stream0']));
    expect(named('E')).toHaveLength(named('B').length);
    expect(named('C')).toContain('HASH.SR.BUSY');
    const times = traceEvents.slice(1).map(({ ts }) => ts);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });

  it('does not overwrite one of several inputs', async () => {
    const path = scratchFolder()('in.txt');
    writeFileSync(path, 'precious');
    const { status } = await runMcu('hash', 'LICENSE', path, '--trace', path);
    expect([status, readFileSync(path, 'utf8')]).toEqual([2, 'precious']);
  });

  it('does not overwrite an input', async () => {
    const path = scratchFolder();
    writeFileSync(path('in.txt'), 'precious');
    const { status } = await runMcu('hash', path('in.txt'), '--trace', path('in.txt'));
    expect([status, readFileSync(path('in.txt'), 'utf8')]).toEqual([2, 'precious']);
  });
});
