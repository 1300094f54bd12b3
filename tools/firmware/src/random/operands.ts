/** Operands that favour the edges, where arithmetic goes wrong. */
import type { Dice } from './dice';

/** A word for an integer register: its lanes are often at the limits of their range. */
export function integerOperand(dice: Dice): number {
  const half = () => dice.pick([0, 1, 0x7fff, 0x8000, 0x8000, 0xffff, dice.word() & 0xffff]);
  const byte = () => dice.pick([0, 1, 0x7f, 0x80, 0xff, dice.word() & 0xff]);
  const choices = [
    () => dice.word(),
    () => dice.word(),
    () => dice.pick([0, 1, -1, 0x7fffffff, 0x80000000]),
    () => dice.pick([dice.between(-4, 40), 31, 32, 33, 64, 255, 256]),
    () => dice.pick([1, -1]) * (2 ** dice.between(0, 31) + dice.between(-1, 1)),
    () => (half() << 16) | half(),
    () => (byte() << 24) | (byte() << 16) | (byte() << 8) | byte(),
  ];
  return dice.pick(choices)() >>> 0;
}

/** The bits of a floating-point number with so many bits of exponent and fraction. */
export function floatOperand(dice: Dice, exponentBits: number, fractionBits: number): bigint {
  const top = 2 ** exponentBits - 1;
  const bias = top >> 1;
  // Products and quotients of these land at the ends of the range, and conversions at their limits.
  const landmark = dice.pick([
    ...[bias, bias, bias, bias, bias + fractionBits, bias - fractionBits, 0, top],
    ...[bias >> 1, bias + (bias >> 1), dice.between(0, top)],
    bias + dice.pick([15, 16, 31, 32, -14, -24, 127, -126, -149]),
  ]);
  const exponent = Math.min(Math.max(landmark + dice.between(-2, 2), 0), top);
  const ones = (1n << BigInt(fractionBits)) - 1n;
  const noise = ((BigInt(dice.word()) << 32n) | BigInt(dice.word())) & ones;
  const place = () => BigInt(dice.between(0, fractionBits - 1));
  const cut = place();
  const fraction = dice.pick([
    ...[0n, 0n, 1n, ones, noise, noise, (noise >> cut) << cut],
    ...[1n << place(), (1n << place()) | (1n << place()), ones >> cut, (ones << cut) & ones],
  ]);
  const sign = dice.oneIn(3) ? top + 1 : 0;
  return (BigInt(sign + exponent) << BigInt(fractionBits)) | fraction;
}

/** FPSCR: half of the time in the default mode, and with inexact already set or not. */
export function fpscrOperand(dice: Dice): number {
  const modes = dice.oneIn(2) ? 0 : dice.word() & dice.pick([0x07c00000, 0x07000000]);
  const flags = dice.pick([0, 0, 0x10, 0x10, dice.word() & 0x9f]);
  return ((dice.word() & 0xf0000000) | modes | flags) >>> 0;
}
