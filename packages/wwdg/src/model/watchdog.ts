import {
  definePeripheral,
  type Alarm,
  type Line,
  type Peripheral,
  type PeripheralContext,
  type RegisterBank,
} from '@mcu/core';
import { COUNTER_MIN, layoutFor, type wwdgRegisters } from '../registers';
import { Counter } from './counter';
import { MarginRecord, type WwdgMargins } from './margins';
import * as messages from './messages';

/** What `mcu.model(wwdg)` gives. */
export interface WwdgModel {
  /** How close refreshes have come to each edge of the window, since power-on or `clearMargins`. */
  readonly margins: WwdgMargins;
  /** Starts the record afresh, for instance to leave out a program's start-up. */
  clearMargins(): void;
}

/** The window watchdog, to install in a chip: `new Mcu(stm32g474, [wwdg])`. */
export const wwdg: Peripheral<WwdgModel> = definePeripheral({
  type: 'WWDG',
  create: (context) => new Watchdog(context),
});

/** `opensAt` for a reload that is inside the window already. */
const ALWAYS_OPEN = -Infinity;
/** `opensAt` for a W below 0x40. */
const NEVER_OPEN = Infinity;

/** CR.T stores the last reload; a read gives the counter. Only an active watchdog has an alarm. */
class Watchdog implements WwdgModel {
  private readonly layout: typeof wwdgRegisters;
  private readonly bank: RegisterBank;
  private readonly counter: Counter;
  private readonly record: MarginRecord;
  private readonly interrupt: Line;
  private readonly alarm: Alarm;
  private readonly state: {
    /** The cycle at which the window opens, or opened. */
    opensAt: number;
    reloadedAtSeconds: number;
    /** The frequency at which the clock last ran, for a margin that is taken while it stands. */
    pclkHz: number;
  };

  constructor(private readonly context: PeripheralContext) {
    const { CR, CFR, SR } = (this.layout = layoutFor(context.features));
    const { clock } = context;
    const bank = (this.bank = context.registers(this.layout));
    const counter = (this.counter = new Counter(context));
    this.state = context.state(() => ({ opensAt: ALWAYS_OPEN, reloadedAtSeconds: 0, pclkHz: 0 }));
    this.record = new MarginRecord(context);
    this.interrupt = context.interrupt();
    this.alarm = clock.alarm('step', () => {
      this.settle();
      if (counter.settled < COUNTER_MIN) this.timeOut();
      else this.update();
    });
    context.onClockChange(() => this.noteFrequency());
    context.onReset(() => this.leaveReset());

    bank.on(CR, {
      read: (stored) => CR.T.replace(stored, counter.value),
      write: (written, previous) => this.reload(CR.T.get(written), CR.WDGA.isSet(previous)),
      changesAt: () => counter.nextStepCycle,
    });
    bank.on(CFR, {
      write: (_, previous) => {
        this.settle();
        counter.selectPrescaler(bank.get(CFR.WDGTB));
        this.placeOpening(this.state.opensAt);
        if (!CFR.EWI.isSet(previous)) this.checkForStaleFlag();
        this.update();
      },
    });
    bank.on(SR, {
      read: (stored) => stored | SR.EWIF.of(counter.wakeupCycle <= clock.cycles),
      write: (written) => {
        this.settle();
        if (!SR.EWIF.isSet(written)) bank.set(SR.EWIF, false);
        this.update();
      },
      changesAt: () =>
        bank.isSet(SR.EWIF) || counter.wakeupCycle <= clock.cycles ? Infinity : counter.wakeupCycle,
    });
  }

  get margins(): WwdgMargins {
    return this.record.read();
  }

  clearMargins(): void {
    this.record.clear();
  }

  private get wakeupRaised(): boolean {
    const { bank, layout } = this;
    return bank.isSet(layout.SR.EWIF) && bank.isSet(layout.CFR.EWI) && bank.isSet(layout.CR.WDGA);
  }

  private leaveReset(): void {
    this.state.reloadedAtSeconds = this.context.time;
    if (this.context.optionBit('WWDG_SW') === 0) {
      this.context.forceClock();
      this.bank.set(this.layout.CR.WDGA, true);
      this.update();
    }
    this.noteFrequency();
  }

  private noteFrequency(): void {
    this.state.pclkHz = this.context.clock.hz || this.state.pclkHz;
  }

  /** A write to CR. The window applies to the counter as it stands, and not to the write that sets WDGA. */
  private reload(value: number, wasActive: boolean): void {
    const { bank, counter, context, state } = this;
    const { CR, CFR, SR } = this.layout;
    this.settle();
    if (wasActive && counter.settled < COUNTER_MIN) return this.timeOut();
    if (wasActive && counter.settled > bank.get(CFR.W)) return this.refuseEarlyRefresh();
    const starts = !wasActive && bank.isSet(CR.WDGA);
    if (starts) this.checkResetScope();
    if (value < COUNTER_MIN && (wasActive || starts)) {
      return this.resetChip('wwdg-forced-reset', () => messages.forcedReset(context.name, value));
    }

    if (wasActive) {
      const now = context.clock.cycles;
      this.record.noteRefresh(
        (now - state.opensAt) / state.pclkHz,
        (counter.cycleOf(COUNTER_MIN - 1) - now) / state.pclkHz,
      );
    }
    counter.load(value);
    state.reloadedAtSeconds = context.time;
    this.placeOpening(ALWAYS_OPEN);
    if (starts) this.checkForStaleFlag();
    if (value === COUNTER_MIN) bank.set(SR.EWIF, true);
    this.update();
  }

  private settle(): void {
    if (this.counter.settle()) this.bank.set(this.layout.SR.EWIF, true);
  }

  /** @param before - Where the opening stood until now. */
  private placeOpening(before: number): void {
    const { bank, counter, state } = this;
    const window = bank.get(this.layout.CFR.W);
    if (window < COUNTER_MIN) state.opensAt = NEVER_OPEN;
    else if (counter.settled > window) state.opensAt = counter.cycleOf(window);
    else if (bank.get(this.layout.CR.T) <= window) state.opensAt = ALWAYS_OPEN;
    else if (before === ALWAYS_OPEN) state.opensAt = counter.cycleOf(window);
    else state.opensAt = Math.min(before, this.context.clock.cycles);
  }

  /** Drives the interrupt, and sets the alarm for the step to 0x40 or, from there, to 0x3F. */
  private update(): void {
    const { counter } = this;
    this.interrupt.set(this.wakeupRaised);
    if (this.bank.isSet(this.layout.CR.WDGA)) {
      this.alarm.at(counter.cycleOf(counter.settled > COUNTER_MIN ? COUNTER_MIN : COUNTER_MIN - 1));
    }
  }

  private refuseEarlyRefresh(): void {
    const { opensAt, pclkHz } = this.state;
    const early =
      opensAt === NEVER_OPEN ? undefined : (opensAt - this.context.clock.cycles) / pclkHz;
    this.record.noteEarlyRefresh(early);
    this.resetChip('wwdg-early-refresh', () => messages.earlyRefresh(this.describeMiss(), early));
  }

  private timeOut(): void {
    const { opensAt, pclkHz } = this.state;
    const late = this.context.remainingDelay;
    this.record.noteTimeout(late ?? 0);
    this.resetChip('wwdg-timeout', () => {
      const miss = this.describeMiss();
      const open = Math.min(
        (this.context.clock.cycles - opensAt) / pclkHz,
        miss.sinceReloadSeconds,
      );
      return messages.timeout(miss, open < 0 ? undefined : open, late, this.wakeupRaised);
    });
  }

  private describeMiss(): messages.Miss {
    return {
      name: this.context.name,
      counter: this.counter.settled,
      window: this.bank.get(this.layout.CFR.W),
      sinceReloadSeconds: this.context.time - this.state.reloadedAtSeconds,
    };
  }

  private resetChip(code: string, message: () => string): void {
    this.alarm.cancel();
    this.context.requestReset('wwdg');
    this.context.report(code, message);
  }

  /** Call when WDGA or EWI has just been set. */
  private checkForStaleFlag(): void {
    if (this.wakeupRaised && this.counter.settled !== COUNTER_MIN) {
      this.context.report('wwdg-stale-flag', messages.staleFlag(this.context.name));
    }
  }

  private checkResetScope(): void {
    const { context } = this;
    const field = context.features.systemResetField;
    if (typeof field === 'string' && context.rccField(field) === 0) {
      context.report('wwdg-reset-scope', messages.resetScope(context.name, field));
    }
  }
}
