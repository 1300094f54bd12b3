import {
  formatHz,
  planWwdgWindow,
  UsageError,
  wwdgTiming,
  type Device,
  type WwdgTiming,
} from '@mcu/hal';
import { Option } from 'commander';
import { integerParser, parseHz, parseSeconds } from '../arguments';
import type { CommandDefinition } from '../command';
import { describeEdges, describeFeeding, describeTiming, registerValues } from './watchdog/report';
import { boardFor, feed, planFeeding, tryEdges, watchdogOf } from './watchdog/simulation';
import { drawTimeline } from './watchdog/timeline';

interface Options {
  pclk?: number;
  min?: number;
  max?: number;
  earlyWakeup?: boolean;
  prescaler?: number;
  counter?: number;
  window?: number;
  refresh?: number;
  time?: number;
}

const MIN_PCLK_HZ = 1000;

const EXAMPLES = `
Examples:
  mcu watchdog --pclk 100MHz --min 5ms --max 20ms
  mcu watchdog --device f439 --pclk 42MHz --prescaler 8 --counter 127 --window 80
  mcu watchdog --pclk 100MHz --min 15ms --max 25ms --refresh 20ms --time 1d`;

const watchdog: CommandDefinition<Options> = {
  declare(command) {
    const registerValue = (flags: string, description: string, min: number, max: number) =>
      new Option(flags, description).argParser(integerParser(min, max)).conflicts(['min', 'max']);
    command
      .option('--pclk <frequency>', "the watchdog's bus clock (default: the bus's limit)", parseHz)
      .option('--min <duration>', 'the shortest time between refreshes (default: 0)', parseSeconds)
      .option('--max <duration>', 'the longest time between refreshes', parseSeconds)
      .option('--early-wakeup', 'enable the early wake-up interrupt, and keep it after --max')
      .addOption(registerValue('--counter <T>', 'instead of --max: T, 0x40 to 0x7F', 0x40, 0x7f))
      .addOption(registerValue('--window <W>', 'W, 0x40 to 0x7F (default: 0x7F)', 0x40, 0x7f))
      .addOption(registerValue('--prescaler <divider>', '1, 2, 4 ... 128 (default: 1)', 1, 128))
      .option('--refresh <duration>', 'the period to simulate (default: mid-window)', parseSeconds)
      .option('--time <duration>', 'how long to simulate it (default: 1000 periods)', parseSeconds)
      .addHelpText('after', EXAMPLES);
  },

  async run(job, _operands, options) {
    const { device } = job;
    const { bus, maxHz } = watchdogOf(device);
    const pclkHz = options.pclk ?? maxHz;
    if (pclkHz < MIN_PCLK_HZ || pclkHz > device.maxClockHz) {
      throw new UsageError(
        'bad-option',
        `The ${device.name} has no clock of ${formatHz(pclkHz)}. Give --pclk from ${formatHz(MIN_PCLK_HZ)} to ${formatHz(maxHz)}, with its unit.`,
      );
    }
    const timing = timingOf(device, pclkHz, options);
    const plan = planFeeding(timing, options.refresh, options.time);
    if (pclkHz > maxHz) {
      job.warn(
        `${formatHz(pclkHz)} is above the ${formatHz(maxHz)} that ${bus} of the ${device.name} allows.`,
      );
    }

    const registers = registerValues(device, timing, options.earlyWakeup ?? false);
    const wanted =
      options.max === undefined
        ? undefined
        : { minSeconds: options.min ?? 0, maxSeconds: options.max };
    for (const line of describeTiming(device, timing, registers, wanted)) job.print(line);
    for (const line of ['', ...drawTimeline(timing), '']) job.print(line);

    const edges = tryEdges(device, timing);
    const feeding =
      plan &&
      feed(
        job.createMcu(boardFor(timing)),
        timing,
        plan,
        await job.progress('watchdog', plan.refreshes),
      );
    const surprises = edges.filter(({ accepted, expected }) => accepted !== expected);
    const confirmed = edges.length > 0 ? surprises.length === 0 : undefined;
    for (const line of describeEdges(surprises, confirmed)) job.print(line);
    if (feeding) for (const line of describeFeeding(timing, feeding)) job.print(line);
    job.setResult({ ...timing, registers, wanted, confirmed, edges, feeding });
    return confirmed !== false && feeding?.resetAtSeconds === undefined ? 0 : 1;
  },
};

function timingOf(device: Device, pclkHz: number, options: Options): WwdgTiming {
  const { min, max, earlyWakeup, counter, window = 0x7f, prescaler = 1 } = options;
  if (max !== undefined) {
    return planWwdgWindow(device, pclkHz, { minSeconds: min, maxSeconds: max, earlyWakeup });
  }
  if (counter !== undefined) return wwdgTiming(device, pclkHz, { prescaler, counter, window });
  throw new UsageError(
    'bad-option',
    'Give a window, such as --min 5ms --max 20ms, or register values, such as --prescaler 8 --counter 127 --window 80.',
  );
}

export default watchdog;
