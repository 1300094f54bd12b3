import { HalStatus, UsageError } from '@mcu/core';
import { fmacRegisters } from '../registers';
import * as rules from './assertions';
import type { FmacHandle } from './handle';
import { loadByDma, loadByPolling } from './load';
import { checkRange, Samples, UINT8_MAX } from './samples';
import {
  FmacAccess,
  FmacError,
  FmacFunction,
  FmacState,
  FmacThreshold,
  type FmacFilterConfig,
} from './types';

const { X1BUFCFG, X2BUFCFG, YBUFCFG, PARAM, CR } = fmacRegisters;

const BYTE_MEMBERS = [
  'InputBaseAddress',
  'InputBufferSize',
  'CoeffBaseAddress',
  'CoeffBufferSize',
  'OutputBaseAddress',
  'OutputBufferSize',
  'P',
  'Q',
  'R',
] as const;
const WORD_MEMBERS = [
  'InputThreshold',
  'OutputThreshold',
  'InputAccess',
  'OutputAccess',
  'Clip',
  'Filter',
] as const;

/** A configuration's numbers, with the zeros filled in. */
type Settings = Record<(typeof BYTE_MEMBERS | typeof WORD_MEMBERS)[number], number>;

/** FilterConfig and FilterConfig_DMA. */
export function configure(handle: FmacHandle, config: FmacFilterConfig, byDma: boolean): HalStatus {
  const call = byDma ? 'HAL_FMAC_FilterConfig_DMA' : 'HAL_FMAC_FilterConfig';
  const assert: Assert = (...check) => handle.mcu.checks.assertParameter(call, ...check);
  const settings = settingsOf(config);
  const b = Samples.of('pCoeffB', config.pCoeffB, config.CoeffBSize, UINT8_MAX);
  const a = Samples.of('pCoeffA', config.pCoeffA, config.CoeffASize, UINT8_MAX);
  assertValues(assert, settings);
  if (handle.isStarted()) return HalStatus.ERROR;
  if (handle.state !== FmacState.READY) return handle.busyStatus;
  assertFit(assert, handle, settings, b, a);
  if (byDma && b) handle.dma('hdmaPreload');

  handle.state = FmacState.BUSY;
  apply(handle, settings);
  if (b) {
    const load = { func: FmacFunction.LOAD_X2, parts: a ? [b, a] : [b] };
    if (byDma) return loadByDma(handle, [load], 'filterConfig');
    if (!loadByPolling(handle, [load])) return handle.timeOut();
  }
  handle.state = FmacState.READY;
  return HalStatus.OK;
}

/** FilterPreload and FilterPreload_DMA. */
export function preload(
  handle: FmacHandle,
  input: Samples | undefined,
  output: Samples | undefined,
  byDma: boolean,
): HalStatus {
  const { registers } = handle;
  if (handle.isStarted() || handle.filterParam === 0) return HalStatus.ERROR;
  if (input && input.length > registers.get(X1BUFCFG.X1_BUF_SIZE)) return HalStatus.ERROR;
  if (output && output.length > registers.get(YBUFCFG.Y_BUF_SIZE)) return HalStatus.ERROR;
  if (handle.state !== FmacState.READY) return handle.busyStatus;
  const loads = [
    ...(input ? [{ func: FmacFunction.LOAD_X1, parts: [input] }] : []),
    ...(output ? [{ func: FmacFunction.LOAD_Y, parts: [output] }] : []),
  ];
  if (byDma && loads.length > 0) return loadByDma(handle, loads, 'filterPreload');

  handle.state = FmacState.BUSY;
  if (!loadByPolling(handle, loads)) return handle.timeOut();
  handle.collectErrors(CR.OVFLIEN.mask | CR.UNFLIEN.mask | CR.SATIEN.of(!handle.legacy));
  handle.state = FmacState.READY;
  return handle.errorCode === FmacError.NONE ? HalStatus.OK : HalStatus.ERROR;
}

function settingsOf(config: FmacFilterConfig): Settings {
  if (typeof config !== 'object' || config === null) {
    throw new UsageError(
      'bad-config',
      'FilterConfig takes an object with the members of FMAC_FilterConfigTypeDef.',
    );
  }
  const settings = {} as Settings;
  for (const member of BYTE_MEMBERS) {
    settings[member] = checkRange(member, config[member] ?? 0, UINT8_MAX);
  }
  for (const member of WORD_MEMBERS) settings[member] = config[member] ?? 0;
  return settings;
}

type Assert = (condition: string, holds: boolean, value: unknown) => void;

function assertValues(assert: Assert, settings: Settings): void {
  const { Filter, Clip, P, Q, R } = settings;
  for (const side of ['Input', 'Output'] as const) {
    const [threshold, access] = [settings[`${side}Threshold`], settings[`${side}Access`]];
    assert(`IS_FMAC_THRESHOLD(${side}Threshold)`, rules.IS_FMAC_THRESHOLD(threshold), threshold);
    assert(`IS_FMAC_BUFFER_ACCESS(${side}Access)`, rules.IS_FMAC_BUFFER_ACCESS(access), access);
  }
  assert('IS_FMAC_CLIP_STATE(Clip)', rules.IS_FMAC_CLIP_STATE(Clip), Clip);
  assert('IS_FMAC_FILTER_FUNCTION(Filter)', rules.IS_FMAC_FILTER_FUNCTION(Filter), Filter);
  assert('IS_FMAC_PARAM_P(Filter, P)', rules.IS_FMAC_PARAM_P(Filter, P), P);
  assert('IS_FMAC_PARAM_Q(Filter, Q)', rules.IS_FMAC_PARAM_Q(Filter, Q), Q);
  assert('IS_FMAC_PARAM_R(Filter, R)', rules.IS_FMAC_PARAM_R(Filter, R), R);
}

/** The checks against the buffers' sizes. They come before any write, so a failure changes nothing. */
function assertFit(
  assert: Assert,
  { registers }: FmacHandle,
  settings: Settings,
  b?: Samples,
  a?: Samples,
): void {
  for (const [side, sizeField] of [
    ['Input', X1BUFCFG.X1_BUF_SIZE],
    ['Output', YBUFCFG.Y_BUF_SIZE],
  ] as const) {
    const threshold = settings[`${side}Threshold`];
    if (threshold === FmacThreshold.NO_VALUE) continue;
    const size = settings[`${side}BufferSize`] || registers.get(sizeField);
    const applies = rules.IS_FMAC_THRESHOLD_APPLICABLE(size, threshold, settings[`${side}Access`]);
    assert(
      `IS_FMAC_THRESHOLD_APPLICABLE(${side}BufferSize, ${side}Threshold, ${side}Access)`,
      applies,
      threshold,
    );
  }
  const { P, Q } = settings;
  const isIir = settings.Filter === FmacFunction.IIR_DIRECT_FORM_1;
  const room = settings.CoeffBufferSize || registers.get(X2BUFCFG.X2_BUF_SIZE);
  assert(`CoeffBufferSize >= ${isIir ? 'P + Q' : 'P'}`, room >= (isIir ? P + Q : P), room);
  if (!b) return;
  const aSize = a?.length ?? 0;
  assert('CoeffBufferSize >= CoeffASize + CoeffBSize', room >= aSize + b.length, room);
  assert('CoeffBSize >= P', b.length >= P, b.length);
  assert(isIir ? 'CoeffASize >= Q' : 'CoeffASize == 0', isIir ? aSize >= Q : aSize === 0, aSize);
}

function apply(handle: FmacHandle, settings: Settings): void {
  const { registers } = handle;
  const { InputAccess, OutputAccess, Clip, Filter, P, Q, R } = settings;
  for (const [name, base, size] of [
    ['Input', X1BUFCFG.X1_BASE, X1BUFCFG.X1_BUF_SIZE],
    ['Coeff', X2BUFCFG.X2_BASE, X2BUFCFG.X2_BUF_SIZE],
    ['Output', YBUFCFG.Y_BASE, YBUFCFG.Y_BUF_SIZE],
  ] as const) {
    const words = settings[`${name}BufferSize`];
    if (words > 0) {
      registers.modify(
        base.register,
        base.mask | size.mask,
        base.of(settings[`${name}BaseAddress`]) | size.of(words),
      );
    }
  }
  for (const [threshold, watermark] of [
    [settings.InputThreshold, X1BUFCFG.FULL_WM],
    [settings.OutputThreshold, YBUFCFG.EMPTY_WM],
  ] as const) {
    if (threshold !== FmacThreshold.NO_VALUE) registers.set(watermark, watermark.get(threshold));
  }

  const inBackground = [InputAccess, OutputAccess].some(
    (access) => access === FmacAccess.DMA || access === FmacAccess.IT,
  );
  registers.write(
    CR,
    (Clip & CR.CLIPEN.mask) | CR.OVFLIEN.of(inBackground) | CR.UNFLIEN.of(inBackground),
  );
  handle.input.access = InputAccess;
  handle.output.access = OutputAccess;
  handle.filterParam =
    (PARAM.START.mask | Filter | PARAM.P.of(P) | PARAM.Q.of(Q) | PARAM.R.of(R)) >>> 0;
}
