import { UsageError } from '@mcu/core';
import { parseCoefficients } from '@mcu/fmac';
import fc from 'fast-check';
import { expect, it } from 'vitest';

it.each([
  '0.25,-0.5,0.125',
  '0.25 -0.5\t.125',
  '\ufeff0.25\r\n\r\n-0.5\r\n0.125\r\n',
  '[ 0.25  -0.5\n  0.125]',
  'array([ 2.5e-01, -5.0e-01,  1.25E-01], dtype=float32)',
  'b = np.array([0.25, -0.5, 0.125])  # order 2',
  '[np.float64(0.25), np.float64(-0.5), np.float64(0.125)]',
  'b =\n\n  Columns 1 through 2\n\n    0.2500   -0.5000\n\n  Column 3\n\n    0.1250\n',
  'b =\n\n   1.0e-01 *\n\n    2.5000   -5.0000    1.2500\n',
  'h = [0.25; -0.5; ...\n 0.125]; % low-pass, 3 taps',
  '#define N 3\nconst int BL = 3;\n/* 1 kHz */\nstatic const float B[3] = {\n 0.25f, -0.5f, 0.125f, // last\n};',
  'static const float lowpass[N] = { 0.25, -0.5, +0.125 };',
  '{"a": [1, 0.5], "b": [0.25, -0.5, 0.125]}',
  'fs = 48000\nb = [0.25, -0.5, 0.125]\na = [1, 0.5]',
  'Discrete-Time FIR Filter (real)\nFilter Length     : 3\nNumerator:\n0.25\n-0.5\n0.125\n',
  'Low-pass at 1 kHz\ncoefficient\n0.25\n-0.5\n0.125',
  '```c\n０．２５\n-0.5\n0.125\n```',
  'Exported: 2024-03-01\n0.25\n-0.5\n0.125',
  '0,25;-0,5;0,125',
  '0,25\n-0,5\n0,125\n',
  '"0,25","-0,5","0,125"',
  '[[0.25], [-0.5], [0.125]]',
  '0.25, \u22120.5,\u00a00.125',
])('reads %j', (text) => {
  expect(parseCoefficients(text)).toEqual([0.25, -0.5, 0.125]);
});

it.each([
  ['1,2,1', 'b', [1, 2, 1]],
  ['1,-1', 'b', [1, -1]],
  ['1,1', 'b', [1, 1]],
  ['int16_t aFilterCoeffB[] = { 0x08A4, (int16_t)0xFFFF, -0x10 };', 'b', [2212, -1, -16]],
  ['int16_t aFilterCoeffA[] = {5, 6};\nint16_t aFilterCoeffB[] = {7, 8};', 'a', [5, 6]],
  ['int16_t aFilterCoeffA[] = {5, 6};\nint16_t aFilterCoeffB[] = {7, 8};', 'b', [7, 8]],
  ['b = [1 2]\na = [1 -0.5]', 'a', [1, -0.5]],
  ['(array([0.5, 0.5]), array([ 1., -0.25]))', 'b', [0.5, 0.5]],
  ['(array([0.5, 0.5]), array([ 1., -0.25]))', 'a', [1, -0.25]],
  [
    'array([[1., 2., 1., 1., 0., 0.5],\n [1., 0., 0., 1., 0.5, 0.]])',
    'sos',
    [1, 2, 1, 1, 0, 0.5, 1, 0, 0, 1, 0.5, 0],
  ],
])('reads %j as %s', (text, name, values) => {
  expect(parseCoefficients(text, name)).toEqual(values);
});

it.each([
  ['', /no numbers/],
  ['0.5, x, 0.5', /"x" in b is not a number/],
  ['#DIV/0!\n0.5', /"#DIV\/0!"/],
  ['NaN\n0.5', /"NaN"/],
  ['0.5, 1e999', /"1e999"/],
  ['1/3, 1/3', /"1\/3"/],
  ['0.5,,0.5', /empty place/],
  ['0,5', /one number or two/],
  ['[1, 2], [3, 4], [5, 6]', /several lists/],
  ['0,0.25\n1,0.5\n2,0.25', /counts the rows/],
  ['b,a\n0.25,1\n0.5,-0.5\n0.25,0.1', /several columns/],
  ['a = [1, 0.5]', /which list is b/],
  ['b = [0.5, 0.25', /not closed/],
  ['[0.5, 0.25', /not closed/],
  ['1 '.repeat(5000), /limit of 4096/],
  [' '.repeat(2 ** 20 + 1), /limit of 1048576/],
])('refuses text %# with its cause', (text, message) => {
  expect(() => parseCoefficients(text)).toThrow(message);
});

it('gives finite numbers or a UsageError for any text', () => {
  const piece = fc.constantFrom(
    ...'0 1 25 . , ; - e [ ] { } ( ) = : b a # /* */ " 0x array'.split(' '),
    ' ',
    '\n',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => {
      try {
        expect(parseCoefficients(pieces.join('')).every(Number.isFinite)).toBe(true);
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
      }
    }),
    { numRuns: 1000 },
  );
});

it('refuses a first line that could be a spoilt value, but not a title that counts', () => {
  for (const line of ['about 0.25', '~0,25', 'ca. -8192']) {
    expect(() => parseCoefficients(`${line}\n1\n2`)).toThrow(/a title or the first value/);
  }
  for (const line of ['Filter 2', '# about 0.25', 'Low-pass with its edge at 0.25']) {
    expect(parseCoefficients(`${line}\n1\n2`)).toEqual([1, 2]);
  }
});
