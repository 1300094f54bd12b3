import {
  CallbackTable,
  HalStatus,
  UsageError,
  type Callbacks,
  type Duration,
  type Mcu,
} from '@mcu/core';
import { COUNTER_MAX, wwdgRegisters } from '../registers';
import { isCounterValue, planWwdgWindow, type WwdgTiming } from '../window';
import { WatchdogPort } from './port';

/** WWDG_InitTypeDef */
export interface WwdgInit {
  /** The divider itself, 1 to 8 or 128, because ST's shifted values differ between families. */
  Prescaler: number;
  Window: number;
  Counter: number;
  /** `WWDG_EWI_ENABLE` (0x200) or `WWDG_EWI_DISABLE` (0). */
  EWIMode: number;
}

/** The callbacks of the HAL1 driver. */
export type WwdgCallbackName = 'earlyWakeup' | 'mspInit';

/** What a `WwdgDriver` is built with. */
export interface WwdgDriverOptions {
  /** Initial values for `Init`. The defaults are the registers' reset values. */
  readonly init?: Partial<WwdgInit>;
  /** Stand for C's weak functions. */
  readonly callbacks?: Callbacks<WwdgDriver, WwdgCallbackName>;
}

/** The times between refreshes that `WwdgDriver.start` makes the watchdog accept. */
export interface WwdgStartOptions {
  /** Default 0: no refresh is too early. */
  readonly min?: Duration;
  readonly max: Duration;
  /** Runs in the interrupt when `max` has passed with no refresh, one step before the reset. */
  readonly onEarlyWakeup?: (driver: WwdgDriver) => void;
}

const { CR, CFR, SR } = wwdgRegisters;

/** ST's HAL1 driver for the window watchdog. As in C, it has no state, lock or error code, and no way to stop. */
export class WwdgDriver {
  /** The settings that `init` and `refresh` apply, under ST's member names. */
  readonly Init: WwdgInit;
  /** @internal */
  readonly port: WatchdogPort;
  /** @internal */
  readonly callbacks: CallbackTable<WwdgDriver, WwdgCallbackName>;
  #startRegisteredCallback = false;

  constructor(
    readonly mcu: Mcu,
    options: WwdgDriverOptions = {},
  ) {
    this.port = new WatchdogPort(mcu);
    this.Init = {
      Prescaler: 1,
      Window: COUNTER_MAX,
      Counter: COUNTER_MAX,
      EWIMode: 0,
      ...options.init,
    };
    this.callbacks = new CallbackTable<WwdgDriver, WwdgCallbackName>(
      this,
      ['earlyWakeup', 'mspInit'],
      options.callbacks,
    );
  }

  /** The name of the interrupt that `irqHandler` serves. */
  get irq(): string {
    return this.port.irq;
  }

  /**
   * The one-call form: works out the settings for the present clock, and starts the watchdog with its
   * clock, reset scope and interrupt. It may be called again at any moment, to change the window.
   * Like a refresh, it is a reload: wait `min` before the first `refresh`.
   */
  start(options: WwdgStartOptions): WwdgTiming {
    const { mcu, port } = this;
    const { registers } = port;
    const { min = { s: 0 }, max, onEarlyWakeup } = options ?? {};
    if (onEarlyWakeup !== undefined && typeof onEarlyWakeup !== 'function') {
      throw new UsageError('bad-callback', 'onEarlyWakeup must be a function.');
    }
    const timing = planWwdgWindow(mcu.device, mcu.rcc.busHz(registers.name), {
      minSeconds: this.#secondsOf('min', min),
      maxSeconds: this.#secondsOf('max', max),
      earlyWakeup: onEarlyWakeup !== undefined,
    });
    const { prescaler: Prescaler, window: Window, counter: Counter } = timing;
    const EWIMode = CFR.EWI.of(onEarlyWakeup !== undefined);
    Object.assign(this.Init, { Prescaler, Window, Counter, EWIMode });

    mcu.rcc.enableClock(registers.name);
    if (port.systemResetField) mcu.rcc.setField(port.systemResetField, 1);
    // With the window wide open and the new prescaler in place, the reload is safe and loses no step.
    registers.write(CFR, this.#prescalerBits() | CFR.W.mask);
    registers.write(CR, CR.WDGA.mask | Counter);
    port.clearEarlyWakeup();
    registers.write(CFR, EWIMode | this.#prescalerBits() | Window);

    if (onEarlyWakeup) {
      this.registerCallback('earlyWakeup', onEarlyWakeup);
      mcu.nvic.clearPending(port.irq);
      mcu.nvic.attach(port.irq, () => this.irqHandler());
    } else if (this.#startRegisteredCallback) this.unregisterCallback('earlyWakeup');
    this.#startRegisteredCallback = onEarlyWakeup !== undefined;
    return timing;
  }

  /** Calls `mspInit` and starts the watchdog. A second call is also a refresh, and must respect the window. */
  init(): HalStatus {
    const { Init, port } = this;
    if (this.mcu.checks.parameters) this.#assertInit();
    this.callbacks.call('mspInit');
    port.registers.write(CR, CR.WDGA.mask | Init.Counter);
    port.registers.write(CFR, Init.EWIMode | this.#prescalerBits() | Init.Window);
    return HalStatus.OK;
  }

  /** Reloads the counter. It does not look at the window: too early, it resets the chip. */
  refresh(): HalStatus {
    this.port.registers.write(CR, this.Init.Counter | 0);
    return HalStatus.OK;
  }

  /** Clears EWIF and calls `earlyWakeup`. It does not refresh. */
  irqHandler(): void {
    if (this.port.takeEarlyWakeup()) this.callbacks.call('earlyWakeup');
  }

  /** Replaces a weak callback. HAL_ERROR for an unknown name or a missing function. */
  registerCallback(name: WwdgCallbackName, callback: (driver: WwdgDriver) => void): HalStatus {
    return this.callbacks.register(name, callback, 'ready') ? HalStatus.OK : HalStatus.ERROR;
  }

  /** Returns to the weak callback. */
  unregisterCallback(name: WwdgCallbackName): HalStatus {
    return this.callbacks.unregister(name, 'ready') ? HalStatus.OK : HalStatus.ERROR;
  }

  /** Reads T. */
  counter(): number {
    return this.port.registers.get(CR.T);
  }

  /** Reads EWIF. */
  isEarlyWakeupFlagSet(): boolean {
    return this.port.registers.isSet(SR.EWIF);
  }

  /** Clears EWIF, as is needed before `init` if the clock has been on for a while. */
  clearEarlyWakeupFlag(): void {
    this.port.clearEarlyWakeup();
  }

  #assertInit(): void {
    const { Init } = this;
    const check = (rule: string, member: keyof WwdgInit, holds: boolean) =>
      this.mcu.checks.assertParameter(
        'HAL_WWDG_Init',
        `${rule}(Init.${member})`,
        holds,
        Init[member],
      );
    check('IS_WWDG_PRESCALER', 'Prescaler', this.#hasPrescaler());
    check('IS_WWDG_WINDOW', 'Window', isCounterValue(Init.Window));
    check('IS_WWDG_COUNTER', 'Counter', isCounterValue(Init.Counter));
    check('IS_WWDG_EWI_MODE', 'EWIMode', Init.EWIMode === 0 || Init.EWIMode === CFR.EWI.mask);
  }

  #hasPrescaler(): boolean {
    return this.port.prescalers.includes(this.Init.Prescaler);
  }

  /** A value that is no divider of this chip goes into CFR as it is, as it would in C. */
  #prescalerBits(): number {
    const { Prescaler } = this.Init;
    return this.#hasPrescaler() ? this.port.layout.CFR.WDGTB.of(Math.log2(Prescaler)) : Prescaler;
  }

  #secondsOf(name: string, duration: Duration): number {
    const perSecond = { s: 1, ms: 1e3, us: 1e6, cycles: this.mcu.rcc.frequencies.cpuHz };
    const [[unit = '', amount] = [], other] = Object.entries(duration ?? {});
    if (other || !Object.hasOwn(perSecond, unit) || typeof amount !== 'number') {
      throw new UsageError(
        'bad-duration',
        `${name} is one of { s }, { ms }, { us } or { cycles }.`,
      );
    }
    return amount / perSecond[unit as keyof typeof perSecond];
  }
}
