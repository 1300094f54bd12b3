import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatHex } from '@mcu/core';
import { BUILD_FOLDER, buildFirmware } from '../build';
import type { Outcome } from '../run';
import { targets, type Target } from '../targets';
import { Dice } from './dice';
import { floatOperand, fpscrOperand, integerOperand } from './operands';
import { ARENA, Writer } from './writer';

/** The words of `struct State` in programs/sequences.c. */
const STATE = [
  ...Array.from({ length: 32 }, (_, number) => `s${number}`),
  ...['fpscr', 'apsr'],
  ...Array.from({ length: 13 }, (_, number) => `r${number}`),
  'lr',
];
/** The words that it prints after each sequence. */
const RESULT = [
  ...STATE,
  'sp',
  ...Array.from({ length: ARENA.bytes / 4 }, (_, word) => formatHex(ARENA.address + 4 * word)),
  'interruptions',
];

/** Random instructions, and the registers that they start from. */
export interface Sequence {
  readonly lines: readonly string[];
  readonly state: readonly number[];
}

/**
 * Sequences from a seed. Each group leads in turn, and a third have one form only, so that nothing
 * hides its result. Each comes `rounds` times, with the same `lines` and other registers.
 */
export function randomSequences(target: Target, seed: number, count: number, rounds: number) {
  const dice = new Dice(seed);
  const hasFpv5 = targets[target].cpu.fpu === 'fpv5-dp';
  const writer = new Writer(dice, hasFpv5);
  const sequences = Array.from({ length: count }, (_, index): Sequence[] => {
    const group = writer.groups[index % writer.groups.length];
    const lines = writer.write(group);
    for (let more = dice.oneIn(3) ? 0 : dice.between(1, 10); more > 0; more--) {
      lines.push(...writer.write(dice.oneIn(3) ? group : undefined));
    }
    return Array.from({ length: rounds }, () => ({ lines, state: randomState(dice, hasFpv5) }));
  }).flat();
  const unusedForms = Object.values(writer.forms)
    .flat()
    .filter((form) => !writer.used.has(form));
  return { sequences, unusedForms };
}

function randomState(dice: Dice, hasDoubles: boolean): number[] {
  const words: number[] = [];
  while (words.length < 32) {
    const double = floatOperand(dice, 11, 52);
    if (hasDoubles && dice.oneIn(2)) {
      words.push(Number(double & 0xffffffffn), Number(double >> 32n));
    } else words.push(Number(floatOperand(dice, 8, 23)), Number(floatOperand(dice, 8, 23)));
  }
  words.push(fpscrOperand(dice), (dice.word() & dice.pick([0xf00f0000, 0xf80f0000])) >>> 0);
  while (words.length < STATE.length) words.push(integerOperand(dice));
  return words;
}

/**
 * Builds a program that runs each sequence and prints what it leaves. Gives the ELF file's path.
 * `interrupted` adds SysTick and the MPU: the results then depend on timing, which QEMU does not share.
 */
export function buildSequences(
  target: Target,
  sequences: readonly Sequence[],
  interrupted = false,
): string {
  const labels = new Map(sequences.map(({ lines }, index) => [lines, `sequence${index}`]));
  const source = [
    ...['.syntax unified', '.thumb', '.text', '.global sequences, sequences_end'],
    // For FPv4, GNU as refuses VMOV with half of a D register, which the architecture has.
    '.fpu fpv5-d16',
    ...[...labels].flatMap(([lines, label]) => [`${label}:`, 'pop {lr}', ...lines, 'b.w leave']),
    ...['.balign 4', 'sequences:'],
    ...sequences.map(({ lines, state }) => `.word ${labels.get(lines)} + 1, ${state.join(', ')}`),
    'sequences_end:\n',
  ];
  mkdirSync(BUILD_FOLDER, { recursive: true });
  const folder = mkdtempSync(join(BUILD_FOLDER, 'work-'));
  try {
    const file = join(folder, 'sequences.s');
    writeFileSync(file, source.join('\n'));
    const flags = interrupted ? ['-DINTERRUPTED'] : [];
    return buildFirmware({ sources: ['programs/sequences.c', file], target, flags });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Describes the sequences that end differently than in the reference run: the shortest first. */
export function disagreements(
  sequences: readonly Sequence[],
  reference: Outcome,
  ours: Outcome,
): string[] {
  const [expected, actual] = [reference, ours].map(({ output }) => Buffer.from(output, 'latin1'));
  const found: { length: number; text: string }[] = [];
  for (const [index, { lines, state }] of sequences.entries()) {
    const start = 4 * RESULT.length * index;
    const code = `sequence ${index}: ${lines.join('; ')}`;
    if (Math.min(expected!.length, actual!.length) < start + 4 * RESULT.length) {
      found.push({
        length: 0,
        text: `${code}\n  ended: expected ${reference.status}, got ${ours.status}`,
      });
      break;
    }
    const differences = RESULT.flatMap((name, word) => {
      const [theirs, mine] = [expected!, actual!].map((all) => all.readUInt32LE(start + 4 * word));
      return theirs === mine
        ? []
        : `${name}: expected ${formatHex(theirs!)}, got ${formatHex(mine!)}`;
    });
    if (differences.length === 0) continue;
    const isUsed = (name: string, word: number) =>
      new RegExp(`\\b(${name}${word < 32 ? `|d${word >> 1}` : ''})\\b`).test(`${code} apsr fpscr`);
    const inputs = STATE.flatMap((name, word) =>
      isUsed(name, word) ? `${name}=${formatHex(state[word]!)}` : [],
    );
    const text = [code, `from ${inputs.join(' ')}`, ...differences].join('\n  ');
    found.push({ length: lines.length, text });
  }
  return found.sort((a, b) => a.length - b.length).map(({ text }) => text);
}
