import {
  formatHex,
  formatHz,
  formatSeconds,
  wwdgRegistersOf,
  type Device,
  type WwdgSpan,
  type WwdgTiming,
} from '@mcu/hal';
import { count } from '../../io/wording';
import { hasGuaranteedWindow, watchdogOf, type EdgeTrial, type Feeding } from './simulation';

interface RegisterValues {
  readonly CR: number;
  readonly CFR: number;
}

const row = (label: string, text: string) => `  ${label.padEnd(15)}${text}`;
const span = ({ minSeconds, maxSeconds }: WwdgSpan) =>
  `${formatSeconds(minSeconds)} to ${formatSeconds(maxSeconds)}`;

/** The words that start the watchdog with these settings. */
export function registerValues(
  device: Device,
  { prescaler, counter, window }: WwdgTiming,
  earlyWakeup: boolean,
): RegisterValues {
  const { CR, CFR } = wwdgRegistersOf(device);
  return {
    CR: CR.WDGA.mask | counter,
    CFR: CFR.WDGTB.of(Math.log2(prescaler)) | CFR.EWI.of(earlyWakeup) | window,
  };
}

export function describeTiming(
  device: Device,
  timing: WwdgTiming,
  { CR, CFR }: RegisterValues,
  wanted: WwdgSpan | undefined,
): string[] {
  const { prescaler, counter, window, opening } = timing;
  const { name, bus } = watchdogOf(device);
  const step = formatSeconds(timing.stepSeconds);
  const guaranteed = hasGuaranteedWindow(timing)
    ? span(timing.guaranteed)
    : 'none: the reset can come one cycle after the reload';
  return [
    `${name} of the ${device.name}, with ${bus} at ${formatHz(timing.pclkHz)}`,
    '',
    row('Prescaler', `${prescaler} (WDGTB = ${Math.log2(prescaler)}), a step of ${step}`),
    row('Counter', `${formatHex(counter, 2)} (${counter})`),
    row('Window', `${formatHex(window, 2)} (${window})`),
    row('Registers', `CR = ${formatHex(CR, 2)}, CFR = ${formatHex(CFR, 4)}`),
    '',
    ...(wanted ? [row('Wanted', span(wanted))] : []),
    row('Guaranteed', guaranteed),
    row(
      'Window opens',
      opening.maxSeconds > 0 ? span(opening) : 'at once: no refresh is too early',
    ),
    row('Early wake-up', timing.earlyWakeup.maxSeconds > 0 ? span(timing.earlyWakeup) : 'at once'),
    row('Reset', span(timing.timeout)),
  ];
}

export function describeEdges(
  surprises: readonly EdgeTrial[],
  confirmed: boolean | undefined,
): string[] {
  if (confirmed) {
    return [
      'Confirmed by simulation: refreshes at the edges are accepted, and one cycle',
      'outside the guaranteed window the worst phase resets the chip.',
    ];
  }
  return surprises.map(
    ({ afterCycles, phaseCycles, accepted }) =>
      `Not confirmed: a refresh after ${afterCycles} cycles, at phase ${phaseCycles}, ${accepted ? 'was accepted' : 'reset the chip'}.`,
  );
}

export function describeFeeding({ guaranteed }: WwdgTiming, feeding: Feeding): string[] {
  const { periodSeconds, resetAtSeconds, margins } = feeding;
  const { earlyMarginSeconds: early, lateMarginSeconds: late = 0 } = margins;
  const refreshes = count(margins.refreshes, 'refresh', 'refreshes');
  const period = `A refresh every ${formatSeconds(periodSeconds)}`;
  if (resetAtSeconds !== undefined) {
    const miss =
      margins.timeouts > 0
        ? `${formatSeconds(-late)} too late`
        : `${formatSeconds(-early!)} too early`;
    return [`${period}: reset at ${formatSeconds(resetAtSeconds)}, after ${refreshes}; ${miss}.`];
  }
  const opening = early === undefined ? '' : `${formatSeconds(early)} after the window opened, `;
  const lucky = periodSeconds < guaranteed.minSeconds || periodSeconds > guaranteed.maxSeconds;
  return [
    `${period}: no reset in ${refreshes}.`,
    `Closest: ${opening}${formatSeconds(late)} before the reset.`,
    ...(lucky
      ? ['That period is outside the guaranteed window: another phase resets the chip.']
      : []),
  ];
}
