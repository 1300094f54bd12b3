import type { RegisterBank } from '@mcu/core';
import {
  fmacRegisters,
  Func,
  MAX_FIR_P,
  MAX_IIR_P,
  MAX_Q,
  MAX_R,
  MEMORY_WORDS,
  MIN_P,
  MIN_Q,
} from '../registers';

const { X1BUFCFG, X2BUFCFG, YBUFCFG, PARAM, CR } = fmacRegisters;

interface Area {
  readonly name: 'X1' | 'X2' | 'Y';
  readonly base: number;
  readonly size: number;
  readonly threshold: number;
}

/** The buffer and parameter registers, decoded. */
export interface Setup {
  readonly x1: Area;
  readonly x2: Area;
  readonly y: Area;
  readonly func: number;
  readonly p: number;
  /** 0 where the function has no use for it. */
  readonly q: number;
  readonly r: number;
  /** What the unit is doing. With a reserved function or parameter it is `stuck`. */
  readonly activity: 'idle' | 'loading' | 'filtering' | 'stuck';
}

/** A diagnostic's code and message. */
export type Finding = readonly [code: string, message: string];

export function readSetup(bank: RegisterBank): Setup {
  const func = bank.get(PARAM.FUNC);
  const p = bank.get(PARAM.P);
  const q = func === Func.IIR || func === Func.LOAD_X2 ? bank.get(PARAM.Q) : 0;
  const r = bank.get(PARAM.R);
  const work = isLoad(func) ? 'loading' : badFilter(func, p, q, r) ? 'stuck' : 'filtering';
  return {
    x1: {
      name: 'X1',
      base: bank.get(X1BUFCFG.X1_BASE),
      size: bank.get(X1BUFCFG.X1_BUF_SIZE),
      threshold: 1 << bank.get(X1BUFCFG.FULL_WM),
    },
    x2: {
      name: 'X2',
      base: bank.get(X2BUFCFG.X2_BASE),
      size: bank.get(X2BUFCFG.X2_BUF_SIZE),
      threshold: 1,
    },
    y: {
      name: 'Y',
      base: bank.get(YBUFCFG.Y_BASE),
      size: bank.get(YBUFCFG.Y_BUF_SIZE),
      threshold: 1 << bank.get(YBUFCFG.EMPTY_WM),
    },
    func,
    p,
    q,
    r,
    activity: bank.isSet(PARAM.START) ? work : 'idle',
  };
}

/** The mistakes in a function that has just been started. The hardware polices none of them. */
export function review(setup: Setup, control: number): Finding[] {
  const { func, p, q, r } = setup;
  if (isLoad(func)) return reviewLoad(setup);
  const bad = badFilter(func, p, q, r);
  if (bad) {
    return [['fmac-bad-parameter', `The FMAC was started with ${bad}. It produces nothing.`]];
  }
  return [...reviewSizes(setup), ...reviewPlaces(setup), ...reviewThresholds(setup, control)];
}

/** Whether a filter's three buffers lie within the memory and share no word. */
export function buffersAreApart(setup: Setup): boolean {
  return !sharesRing(setup) && reviewPlaces(setup).length === 0;
}

/** The one overlap that the manual allows: a FIR's Y exactly on its X1. */
export function sharesRing({ func, x1, y }: Setup): boolean {
  return func === Func.FIR && x1.base === y.base && x1.size === y.size;
}

export function reviewPlaces(setup: Setup): Finding[] {
  const { x1, y, p, q } = setup;
  const x2 = { ...setup.x2, size: p + q };
  const pairs = [[x1, x2], [x2, y], ...(sharesRing(setup) ? [] : [[x1, y]])] as [Area, Area][];
  const overlaps = pairs
    .filter(([a, b]) => Math.max(a.base, b.base) < Math.min(a.base + a.size, b.base + b.size))
    .map(([a, b]): Finding => [
      'fmac-buffer-overlap',
      `The FMAC's ${describe(a)} overlaps its ${describe(b)}, so one overwrites the other. Move them apart; only a FIR's Y may lie exactly on X1.`,
    ]);
  return [...[x1, x2, y].flatMap(pastTheEnd), ...overlaps];
}

function reviewLoad({ func, x1, x2, y, p, q }: Setup): Finding[] {
  if (p + q === 0) {
    return [
      [
        'fmac-bad-parameter',
        'An FMAC load was started with P = 0, so it loads nothing. Set P to the number of values.',
      ],
    ];
  }
  const area = func === Func.LOAD_X1 ? x1 : func === Func.LOAD_X2 ? x2 : y;
  return [...tooSmall(area, p + q, 'the values to load'), ...pastTheEnd(area)];
}

function reviewSizes({ x1, x2, y, p, q }: Setup): Finding[] {
  return [
    ...tooSmall(
      x1,
      p + x1.threshold - 1,
      `P = ${p} and a threshold of ${x1.threshold}, so X1FULL rises before the filter can start`,
    ),
    ...tooSmall(x2, p + q, 'the coefficients'),
    ...tooSmall(y, q + y.threshold, `${q ? `Q = ${q} and ` : ''}a threshold of ${y.threshold}`),
  ];
}

function reviewThresholds({ x1, y }: Setup, control: number): Finding[] {
  const sides = [
    [x1, CR.DMAWEN, 'FULL_WM'],
    [y, CR.DMAREN, 'EMPTY_WM'],
  ] as const;
  return sides
    .filter(([area, enable]) => area.threshold > 1 && enable.isSet(control))
    .map(([area, , watermark]) => [
      'fmac-dma-threshold',
      `The FMAC's ${area.name} is served by DMA with a threshold of ${area.threshold}, which the manual forbids: the request stops with samples still to move. Set ${watermark} to 0 (FMAC_THRESHOLD_1).`,
    ]);
}

function tooSmall({ name, size }: Area, needed: number, purpose: string): Finding[] {
  if (size >= needed) return [];
  return [
    [
      'fmac-buffer-too-small',
      `The FMAC's ${name} of ${size} words is too small for ${purpose}. Set ${name}_BUF_SIZE to ${needed} or more.`,
    ],
  ];
}

function pastTheEnd(area: Area): Finding[] {
  if (area.base + area.size <= MEMORY_WORDS) return [];
  return [
    [
      'fmac-buffer-past-end',
      `The FMAC's ${describe(area)} runs past the ${MEMORY_WORDS}-word memory and wraps to word 0. Lower its base or its size.`,
    ],
  ];
}

function describe({ name, base, size }: Area): string {
  return `${name} (words ${base} to ${base + size - 1})`;
}

function isLoad(func: number): boolean {
  return func >= Func.LOAD_X1 && func <= Func.LOAD_Y;
}

/** What is wrong with a filter's parameters, if anything. */
function badFilter(func: number, p: number, q: number, r: number): string | undefined {
  if (func !== Func.FIR && func !== Func.IIR) {
    return `the reserved FUNC ${func}, where 1 to 3 load, 8 is a FIR and 9 an IIR`;
  }
  const [kind, maxP] = func === Func.FIR ? ['a FIR', MAX_FIR_P] : ['an IIR', MAX_IIR_P];
  if (p < MIN_P || p > maxP) return `P = ${p}, where ${kind} takes ${MIN_P} to ${maxP}`;
  if (func === Func.IIR && (q < MIN_Q || q > MAX_Q)) {
    return `Q = ${q}, where an IIR takes ${MIN_Q} to ${MAX_Q}`;
  }
  return r > MAX_R ? `R = ${r}, where the gain takes 0 to ${MAX_R}` : undefined;
}
