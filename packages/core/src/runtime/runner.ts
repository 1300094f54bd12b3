import { isObject, requireFunction } from '../arguments';
import { SimulationError, UsageError } from '../errors';
import { formatSeconds } from '../format';
import { HAL_MAX_DELAY } from '../hal/status';
import { cyclesOf, type Duration } from '../time/duration';
import type { Timer } from '../time/scheduler';
import { ACCESS_CYCLES, HostProcessor, Unwind } from './host-processor';
import type { Kernel } from './kernel';

/** A CPU that has taken the chip over from TypeScript. */
export interface Processor {
  /**
   * Executes until `done` gives true. It must ask after each cycle in which events have fired.
   * A timer is always queued, so a sleeping CPU can step the scheduler without a limit.
   */
  run(done: () => boolean): void;
}

export interface RunOptions {
  /** How long to run. If `main` returns sooner, the chip idles on, with its interrupts and resets. */
  readonly for?: Duration;
}

/** A duration, or HAL ticks as ST's drivers count them: it expires once more than that many have passed. */
export type Timeout = Duration | { ticks: number };

/** Without a time limit, a program that is reset this often is in a loop. */
const MAX_RESTARTS = 1000;

/** The ways in which time passes: running a program, advancing, and waiting. */
export class Runner {
  readonly host: HostProcessor;
  private processor: Processor | undefined = undefined;
  /** The end of the current `run`. */
  private deadline: Timer | undefined = undefined;
  /** Of the nested delays of a program and its handlers, the one that ends last. */
  private delay: Timer | undefined = undefined;
  /** How many calls that pass time are on the stack. */
  private waits = 0;
  /** A condition or a stimulus is running, and time stands still for it. */
  private frozen = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly waitLimit: Duration,
  ) {
    cyclesOf(waitLimit, 1);
    this.host = new HostProcessor(kernel);
  }

  /** Whether the caller is inside the simulation: a program, a handler or a model's callback. */
  get busy(): boolean {
    return this.waits > 0 || this.frozen || this.host.inProgram || this.host.depth > 0;
  }

  setProcessor(processor: Processor | undefined): void {
    this.processor = processor;
    // A CPU reads memory directly.
    if (processor) this.kernel.memories.eraseFlash();
    this.host.timeless = processor !== undefined;
    this.kernel.nvic.ignored.fill(0);
    this.kernel.nvic.update();
  }

  /** A snapshot holds no JavaScript stack, so a TypeScript handler that was running has returned. */
  afterRestore(): void {
    const { nvic } = this.kernel;
    if (this.processor || nvic.state.current === 0) return;
    for (let exception = 0; exception < nvic.exceptionCount; exception++) {
      if (nvic.isActive(exception)) nvic.exit(exception, 0);
    }
  }

  /** What follows each access by the host. */
  afterAccess(): void {
    if (!this.processor) this.host.spend(ACCESS_CYCLES);
    else this.afterEvents();
  }

  /** Fires the events that the host has just made due, unless a caller further up is about to. */
  afterEvents(): void {
    if (!this.processor) this.host.spend(0);
    else if (!this.busy) this.kernel.scheduler.advanceTo(this.kernel.scheduler.now);
  }

  /** HAL_GetTick */
  tick(): number {
    const { tickClock, history, bus } = this.kernel;
    const ticks = tickClock.cycles;
    bus.watch.stableUntil = Math.min(bus.watch.stableUntil, tickClock.cpuCycleOf(ticks + 1));
    return (ticks - history.tickAtReset) >>> 0;
  }

  /** The time until more than `ticks` ticks have passed. */
  untilAfterTicks(ticks: number): Duration {
    if (!Number.isInteger(ticks) || ticks < 0) {
      throw new UsageError(
        'bad-duration',
        `A number of ticks is a whole number from 0, not ${ticks}.`,
      );
    }
    const { tickClock, scheduler } = this.kernel;
    return {
      s: (tickClock.cpuCycleOf(tickClock.cycles + ticks + 1) - scheduler.now) / scheduler.hz,
    };
  }

  advance(duration: Duration): void {
    this.during(duration, (timer) => {
      const done = () => timer.due === Infinity;
      if (this.processor) return this.processor.run(done);
      const { host, delay: outer } = this;
      const delays = host.inProgram || host.depth > 0;
      if (delays && !(outer && outer.due !== Infinity && outer.due > timer.due)) this.delay = timer;
      try {
        host.serve();
        while (!done()) this.sleep(Infinity, true);
      } finally {
        this.delay = outer;
      }
    });
  }

  after(duration: Duration, stimulus: () => void): () => void {
    requireFunction(stimulus, 'A stimulus');
    const { scheduler } = this.kernel;
    const timer = scheduler.startTimer(duration, () => this.inNoTime(stimulus));
    return () => scheduler.queue(timer, Infinity);
  }

  /** In seconds. */
  remainingDelay(): number | undefined {
    const { now, hz } = this.kernel.scheduler;
    return this.delay && this.delay.due !== Infinity ? (this.delay.due - now) / hz : undefined;
  }

  /** Time passes with the core halted by a debugger: nothing executes and no handler runs. */
  halt(duration: Duration): void {
    this.during(duration, (timer) => {
      this.kernel.setHalted(true);
      try {
        while (timer.due !== Infinity) this.kernel.scheduler.step(Infinity, false);
      } finally {
        this.kernel.setHalted(false);
      }
      this.host.checkAlive();
    });
  }

  waitUntil(what: string, condition: () => boolean, timeout: Timeout | undefined): boolean {
    requireFunction(condition, "A wait's condition, which follows its description,");
    const ticks = isObject(timeout) && 'ticks' in timeout ? timeout.ticks : undefined;
    if (timeout !== undefined && ticks === undefined) cyclesOf(timeout as Duration, 1);
    let met = this.test(condition);
    if (!met && ticks !== 0) {
      const limit = ticks === undefined ? (timeout as Duration | undefined) : this.tickLimit(ticks);
      met = this.wait(what, condition, limit);
    }
    this.afterAccess();
    return met;
  }

  /** WFI: returns when a handler has run, or when a masked interrupt is pending. */
  waitForInterrupt(): void {
    const { nvic, scheduler } = this.kernel;
    const what = 'an interrupt';
    if (this.processor) {
      throw new UsageError('cpu-running', 'Only a TypeScript program can wait for an interrupt.');
    }
    this.bounded((timer) => {
      const resets = this.kernel.history.resetCount;
      const start = scheduler.now;
      while (!nvic.wakesFromSleep() && resets === this.kernel.history.resetCount) {
        if (timer && !scheduler.hasEventBesides([timer])) throw endless(what);
        if (timer?.due === Infinity) throw this.tooLong(what);
        scheduler.step(Infinity, true);
        this.host.checkAlive();
      }
      this.host.serve();
      // A masked interrupt ends it at once. Without a cost, a loop of them would stop time.
      if (scheduler.now === start) this.host.spend(1);
    });
  }

  run(main: () => void, options: RunOptions): void {
    if (typeof main !== 'function') {
      throw new UsageError('bad-program', 'run() takes the program as a function.');
    }
    if (!isObject(options) || Object.keys(options).some((key) => key !== 'for')) {
      throw new UsageError('bad-duration', 'run() takes its time limit as { for: { ms: 5 } }.');
    }
    if (this.busy) {
      throw new UsageError('nested-run', 'run() cannot be called from a program or a handler.');
    }
    if (this.processor) {
      throw new UsageError(
        'cpu-running',
        'The CPU is running firmware: use advance() to let time pass.',
      );
    }
    const { host, kernel } = this;
    const allocations = kernel.memory.allocations.length;
    this.deadline =
      options.for === undefined
        ? undefined
        : kernel.scheduler.startTimer(
            options.for,
            () => (host.unwinding = new Unwind('time limit')),
          );
    host.inProgram = true;
    try {
      let started = kernel.scheduler.now;
      for (let restarts = 0; this.runOnce(main) === 'reset'; restarts++) {
        host.unwinding = undefined;
        kernel.memory.allocations.length = allocations;
        // A time limit ends a reset loop only if time passes.
        if (this.deadline && kernel.scheduler.now > started) restarts = 0;
        started = kernel.scheduler.now;
        if (restarts === MAX_RESTARTS) {
          const cure = this.deadline ? 'Let time pass before the reset' : 'Give run() a time limit';
          const { cause } = kernel.history.resets.at(-1)!;
          throw new SimulationError(
            'reset-loop',
            `The program was reset ${MAX_RESTARTS} times (last by: ${cause}) and never returned. ${cure} if that is meant.`,
          );
        }
      }
    } finally {
      if (this.deadline) kernel.scheduler.queue(this.deadline, Infinity);
      this.deadline = host.unwinding = undefined;
      host.inProgram = false;
    }
  }

  private tickLimit(ticks: number): Duration | undefined {
    return ticks === HAL_MAX_DELAY ? undefined : this.untilAfterTicks(ticks);
  }

  private runOnce(main: () => void): Unwind['reason'] | 'returned' {
    try {
      const result: unknown = main();
      if (result instanceof Promise) {
        result.catch(() => undefined);
        throw new UsageError(
          'bad-program',
          'A program must not be async: driver calls and waits are synchronous.',
        );
      }
      this.host.checkAlive();
      while (this.deadline) this.sleep(Infinity, true);
      return 'returned';
    } catch (thrown) {
      // An Unwind may also be another chip's, whose program has called this one.
      if (thrown instanceof Unwind && this.host.unwinding) return this.host.unwinding.reason;
      throw thrown;
    }
  }

  private wait(what: string, condition: () => boolean, timeout: Duration | undefined): boolean {
    const { scheduler, bus, history } = this.kernel;
    const resets = history.resetCount;
    const loop = (timer: Timer | undefined) => {
      const limits = [timer, this.deadline].filter((limit) => limit !== undefined);
      const expired = () => timer?.due === Infinity;
      let met = false;
      if (this.processor) this.processor.run(() => (met = this.test(condition)) || expired());
      while (!met && !expired() && !this.processor) {
        const { stableUntil, sawRegister } = bus.watch;
        if (this.kernel.nvic.ready) this.host.serve();
        else if (!timeout && stableUntil === Infinity && !scheduler.hasEventBesides(limits)) {
          throw endless(what);
        } else this.sleep(Math.max(stableUntil, scheduler.now + 1), !sawRegister);
        met = this.test(condition);
        if (!met && resets !== history.resetCount) {
          const { cause } = history.resets.at(-1)!;
          throw new SimulationError(
            'reset-in-wait',
            `The chip was reset (${cause}) while waiting for ${what}. Use run() for a program that restarts.`,
          );
        }
      }
      if (!met && !timeout) throw this.tooLong(what);
      return met;
    };
    return timeout ? this.during(timeout, loop) : this.bounded(loop);
  }

  /** Conditions are tested in no time, so a wait sees every state and ends at the event itself. */
  private test(condition: () => boolean): boolean {
    this.refuseWhileFrozen();
    this.host.checkAlive();
    this.kernel.bus.beginWatch();
    return this.inNoTime(condition);
  }

  private inNoTime<Result>(act: () => Result): Result {
    const { frozen, host } = this;
    host.timeless = this.frozen = true;
    try {
      return act();
    } finally {
      this.frozen = frozen;
      host.timeless = frozen || this.processor !== undefined;
    }
  }

  private refuseWhileFrozen(): void {
    if (this.frozen) {
      throw new UsageError(
        'nested-wait',
        "A wait's condition or a stimulus cannot itself wait or advance time.",
      );
    }
  }

  private sleep(limit: number, unobserved: boolean): void {
    this.kernel.scheduler.step(limit, unobserved);
    this.host.serve();
  }

  /** Runs `body` with a timer that is due after `duration`. */
  private during<Result>(duration: Duration, body: (timer: Timer) => Result): Result {
    const { scheduler } = this.kernel;
    const timer = scheduler.startTimer(duration, doNothing);
    try {
      return this.waiting(body, timer);
    } finally {
      scheduler.queue(timer, Infinity);
    }
  }

  /** For a wait without a timeout: the limit of `run` bounds it, or else the wait limit's timer. */
  private bounded<Result>(body: (timer: Timer | undefined) => Result): Result {
    return this.deadline ? this.waiting(body, undefined) : this.during(this.waitLimit, body);
  }

  private waiting<Limit, Result>(body: (limit: Limit) => Result, limit: Limit): Result {
    this.refuseWhileFrozen();
    this.host.checkAlive();
    this.waits++;
    try {
      return body(limit);
    } finally {
      this.waits--;
    }
  }

  private tooLong(what: string): SimulationError {
    const { hz } = this.kernel.scheduler;
    const limit = formatSeconds(cyclesOf(this.waitLimit, hz) / hz);
    return new SimulationError(
      'endless-wait',
      `Waited ${limit} of simulated time for ${what}. Raise the waitLimit option if it really takes longer.`,
    );
  }
}

function doNothing(): void {}

function endless(what: string): SimulationError {
  return new SimulationError(
    'endless-wait',
    `The program waits for ${what}, but nothing is left that could bring it about. The chip's diagnostics may say why.`,
  );
}
