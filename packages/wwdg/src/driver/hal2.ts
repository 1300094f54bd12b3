import { CallbackTable, UsageError, type Callbacks, type Mcu } from '@mcu/core';
import { COUNTER_MAX, COUNTER_MIN, wwdgRegisters } from '../registers';
import { Hal2Time, UNITS_PER_SECOND, type WwdgTimeUnit } from './hal2-time';
import { WatchdogPort } from './port';

/** hal_status_t, with the values of the STM32C5 driver. Unlike HAL1's, its OK is not 0. */
export const Hal2Status = {
  OK: 0xeaeaeaea,
  ERROR: 0xf5f5f5f5,
  BUSY: 0x55555555,
  INVALID_PARAM: 0xaaaaaaaa,
  TIMEOUT: 0x5a5a5a5a,
} as const;
export type Hal2Status = (typeof Hal2Status)[keyof typeof Hal2Status];

/** hal_wwdg_state_t */
export const WwdgHal2State = { RESET: 0, IDLE: 0x40000000, ACTIVE: 0x80000000 } as const;
export type WwdgHal2State = (typeof WwdgHal2State)[keyof typeof WwdgHal2State];

/** What C chooses at compile time. */
export interface WwdgHal2DriverOptions {
  /** USE_HAL_WWDG_TIME_UNIT. Default `ms`. */
  readonly timeUnit?: WwdgTimeUnit;
  /** USE_HAL_WWDG_HARDWARE_START: `init` takes the watchdog to be running. Default false. */
  readonly hardwareStart?: boolean;
  /** USE_HAL_WWDG_CLK_ENABLE_MODEL: `init` enables the clock. Default false. */
  readonly enableClock?: boolean;
  /** USE_HAL_CHECK_PROCESS_STATE: `start` can return HAL_BUSY. Default false. */
  readonly checkProcessState?: boolean;
  /** Stands for C's weak function. */
  readonly callbacks?: Callbacks<WwdgHal2Driver, 'earlyWakeup'>;
}

/** hal_wwdg_t's one value. It stands for the chip's watchdog, whether that is WWDG or WWDG1. */
export const INSTANCE = 'WWDG1';

const { CR, CFR } = wwdgRegisters;
const { RESET, IDLE, ACTIVE } = WwdgHal2State;

const isUnsigned32 = (value: number) => value >>> 0 === value;

/** ST's HAL2 driver for the window watchdog, which takes times rather than register values. */
export class WwdgHal2Driver {
  /** Anything that the callback should find again. `init` clears it. */
  userData: unknown = undefined;
  /** @internal */
  readonly callbacks: CallbackTable<WwdgHal2Driver, 'earlyWakeup'>;
  readonly #port: WatchdogPort;
  readonly #options: WwdgHal2DriverOptions;
  #state: WwdgHal2State = RESET;
  #reload = COUNTER_MAX;
  /** For the clock as `init` or `start` found it. */
  #time: Hal2Time;

  constructor(
    readonly mcu: Mcu,
    options: WwdgHal2DriverOptions = {},
  ) {
    this.#port = new WatchdogPort(mcu);
    if (!Object.hasOwn(UNITS_PER_SECOND, options.timeUnit ?? 'ms')) {
      throw new UsageError(
        'bad-time-unit',
        `The time unit is us, ms or s, not ${options.timeUnit}.`,
      );
    }
    this.#options = { ...options };
    this.#time = this.#timeNow();
    this.callbacks = new CallbackTable<WwdgHal2Driver, 'earlyWakeup'>(
      this,
      ['earlyWakeup'],
      options.callbacks,
    );
  }

  /** The name of the interrupt that `irqHandler` serves. */
  get irq(): string {
    return this.#port.irq;
  }

  /** The handle's state. A reset of the chip does not change it: call `init` again. */
  get state(): WwdgHal2State {
    return this.#state;
  }

  /** Forgets the registered callback and the user data. The state is ACTIVE if the watchdog runs already. */
  init(instance: string = INSTANCE): Hal2Status {
    const { mcu } = this;
    const { registers } = this.#port;
    const known = instance === INSTANCE || instance === registers.name;
    mcu.checks.assertParameter('HAL_WWDG_Init', 'IS_WWDG_ALL_INSTANCE(instance)', known, instance);
    this.callbacks.forget('events');
    this.userData = undefined;
    this.#reload = COUNTER_MAX;
    this.#time = this.#timeNow();
    if (this.#options.enableClock) mcu.rcc.enableClock(registers.name);
    this.#state = this.#options.hardwareStart || this.#isRunning() ? ACTIVE : IDLE;
    return Hal2Status.OK;
  }

  /**
   * Starts the watchdog, or reloads a running one, with a window from `min` to `max`. Both are whole
   * numbers of the time unit and are rounded down to steps, so refresh before `getMaxTime()`.
   */
  start(min: number, max: number, earlyWakeup: boolean | number = false): Hal2Status {
    const { checks } = this.mcu;
    const { registers, layout } = this.#port;
    const time = this.#timeNow();
    if (checks.parameters) this.#assertWindow(min, max, earlyWakeup, time.limit);
    checks.assertState('HAL_WWDG_Start', 'IDLE or ACTIVE', this.#state, IDLE | ACTIVE);
    if (this.#options.checkProcessState && !registers.isSet(CR.WDGA) && this.#state !== IDLE) {
      return Hal2Status.BUSY;
    }

    const { wdgtb, reload } = time.fit(max >>> 0);
    const window = time.windowFor(min >>> 0, max >>> 0, wdgtb, reload);
    this.#time = time;
    this.#reload = reload;
    this.#state = ACTIVE;
    if (earlyWakeup) registers.set(CFR.EWI, true);
    registers.write(CR, CR.WDGA.mask | reload);
    // EWI is set-only, so this write leaves it on.
    registers.write(CFR, (wdgtb << layout.CFR.WDGTB.lsb) | window);
    return Hal2Status.OK;
  }

  /** Reloads the counter. It does not look at the window: too early, it resets the chip. */
  refresh(): Hal2Status {
    this.#assertActive('HAL_WWDG_Refresh');
    this.#port.registers.modify(CR, CR.T.mask, this.#reload);
    return Hal2Status.OK;
  }

  /** The time from a reload to the early wake-up, at the latest. The reset comes one step after it. */
  getMaxTime(): number {
    this.#assertActive('HAL_WWDG_GetMaxTime');
    return this.#time.timeOf(this.#reload - COUNTER_MIN, this.#readPrescaler());
  }

  /** The time from a reload until the window opens, at the latest. */
  getMinTime(): number {
    this.#assertActive('HAL_WWDG_GetMinTime');
    const steps = Math.max(this.#reload - this.#port.registers.get(CFR.W), 0);
    return this.#time.timeOf(steps, this.#readPrescaler());
  }

  /** Moves the opening of the window. Refresh first: it does not reload the counter. */
  setMinTime(min: number): Hal2Status {
    const name = 'HAL_WWDG_SetMinTime';
    this.#assertActive(name);
    const wdgtb = this.#readPrescaler();
    const max = this.#time.timeOf(this.#reload - COUNTER_MIN, wdgtb);
    if (this.mcu.checks.parameters) this.#assertMin(name, min, max);
    const window = this.#time.windowFor(min >>> 0, max, wdgtb, this.#reload);
    this.#port.registers.modify(CFR, CFR.W.mask, window);
    return Hal2Status.OK;
  }

  /** One step of the counter, in microseconds whatever the time unit. */
  getStepUs(): number {
    this.#assertActive('HAL_WWDG_GetStep_us');
    return Math.round(this.#time.microseconds(1, this.#readPrescaler()));
  }

  /** Clears EWIF and calls the early wake-up callback. It does not refresh. */
  irqHandler(): void {
    if (this.#port.takeEarlyWakeup()) this.callbacks.call('earlyWakeup');
  }

  /** Replaces the weak callback until the next `init`. HAL_INVALID_PARAM without a function. */
  registerEarlyWakeupCallback(callback: (driver: WwdgHal2Driver) => void): Hal2Status {
    this.mcu.checks.assertParameter(
      'HAL_WWDG_RegisterEarlyWakeupCallback',
      'p_callback != NULL',
      typeof callback === 'function',
      callback,
    );
    const registered = this.callbacks.register('earlyWakeup', callback, 'ready');
    return registered ? Hal2Status.OK : Hal2Status.INVALID_PARAM;
  }

  /** Enabling the clock after Init is a normal order, so an unclocked watchdog is not read. */
  #isRunning(): boolean {
    const { registers } = this.#port;
    return CR.WDGA.isSet(this.mcu.bus.peek32(registers.addressOf(CR))) && registers.isSet(CR.WDGA);
  }

  #timeNow(): Hal2Time {
    const { registers, prescalers } = this.#port;
    const pclkHz = Math.floor(this.mcu.rcc.busHz(registers.name));
    return new Hal2Time(this.#options.timeUnit ?? 'ms', pclkHz, prescalers.at(-1)!);
  }

  #readPrescaler(): number {
    return this.#port.registers.get(this.#port.layout.CFR.WDGTB);
  }

  #assertActive(name: string): void {
    this.mcu.checks.assertState(name, 'ACTIVE', this.#state, ACTIVE);
  }

  #assertWindow(min: number, max: number, earlyWakeup: boolean | number, limit: number): void {
    const { checks } = this.mcu;
    const name = 'HAL_WWDG_Start';
    checks.assertParameter(name, 'max_time is a whole number from 0', isUnsigned32(max), max);
    checks.assertParameter(name, `max_time <= ${limit}`, max <= limit, max);
    this.#assertMin(name, min, max);
    const isSwitch = [0, 1, false, true].includes(earlyWakeup);
    checks.assertParameter(name, 'ewi_status is 0 or 1', isSwitch, earlyWakeup);
  }

  #assertMin(name: string, min: number, max: number): void {
    const { checks } = this.mcu;
    checks.assertParameter(name, 'min_time is a whole number from 0', isUnsigned32(min), min);
    checks.assertParameter(name, `min_time <= ${max}`, min <= max, min);
  }
}
