import { createMcu, wwdg, WwdgDriver, type WwdgMargins, type WwdgTiming } from '@mcu/hal';
import { fieldsOf, type Link, type Moment, type Recording } from '../worker/job';

/** The wanted window, and how often the program refreshes. */
export interface WatchdogInput {
  readonly minMs: number;
  readonly maxMs: number;
  readonly periodMs: number;
}

/** A look at the watchdog. One with an `event` is taken just before it. */
export interface WatchdogMoment extends Moment {
  readonly counter: number;
  readonly event?: 'refresh' | 'reset';
}

/** The real window, and how the program fared in it. */
export interface WatchdogResult extends Recording<WatchdogMoment> {
  readonly timing: WwdgTiming;
  readonly margins: WwdgMargins;
}

/** The run lasts this many times the end of the wanted window. */
const WINDOWS = 5;
const LOOKS = 400;
/** A run ends sooner rather than hold more refreshes than this. */
const MAX_REFRESHES = 200;

/** Runs a program that starts the watchdog and refreshes it at a fixed period, through any resets. */
export function feedWatchdog(input: WatchdogInput, link: Link<WatchdogResult>): void {
  const mcu = createMcu('stm32h735');
  const [name] = Object.entries(mcu.device.peripherals).find(([, { type }]) => type === wwdg.type)!;
  const totalMs = Math.min(WINDOWS * input.maxMs, MAX_REFRESHES * input.periodMs);
  const moments: WatchdogMoment[] = [];
  const look = (): WatchdogMoment => {
    const registers = mcu.inspect(name);
    const counter = fieldsOf(registers, 'CR').T!;
    const open = counter <= fieldsOf(registers, 'CFR').W!;
    return {
      time: mcu.time,
      note: `The window is ${open ? 'open' : 'closed'}`,
      registers,
      counter,
    };
  };
  const keepLooking = () => {
    const moment = look();
    if (fieldsOf(moment.registers, 'CR').WDGA) moments.push(moment);
    mcu.after({ ms: totalMs / LOOKS }, keepLooking);
  };

  let timing: WwdgTiming | undefined;
  let refreshing: WatchdogMoment | undefined;
  const program = () => {
    if (timing) {
      // The reset has cleared the registers, so it is shown with those of the look before it.
      const note = refreshing
        ? 'Reset: the refresh came too early'
        : 'Reset: no refresh came in time';
      const { time } = mcu.resets.at(-1)!;
      moments.push({ ...(refreshing ?? moments.at(-1)!), time, note, event: 'reset' });
      refreshing = undefined;
    }
    const driver = new WwdgDriver(mcu);
    timing = driver.start({ min: { ms: input.minMs }, max: { ms: input.maxMs } });
    if (mcu.resets.length === 0) keepLooking();
    else moments.push(look());
    for (;;) {
      mcu.advance({ ms: input.periodMs });
      refreshing = look();
      driver.refresh();
      moments.push({ ...refreshing, note: 'The program refreshes', event: 'refresh' }, look());
      refreshing = undefined;
    }
  };
  mcu.run(program, { for: { ms: totalMs } });
  // A look can fall within a refresh, which is noted only once it has been accepted.
  moments.sort((a, b) => a.time - b.time);
  const { margins } = mcu.model(wwdg);
  link.show({ timing: timing!, margins, moments, diagnostics: mcu.diagnostics });
}
