import type { Device, DmaRoute, FieldPath, PeripheralInstance } from './device';
import type { FaultPoint } from './observe/faults';
import type { RegisterBank, RegisterBankOptions } from './registers/bank';
import type { Register, RegisterLayout } from './registers/layout';
import type { Kernel } from './runtime/kernel';
import type { Clock, ExternalClock } from './time/clock';

export type ResetCause = 'wwdg' | 'software' | 'pin';

/** A wire that a model drives. It holds its level, and a reset of the peripheral lowers it. */
export interface Line {
  set(level: boolean): void;
}

/** The DMA transfer that listens to a request line. */
export interface DmaTransfer {
  /** The stream or channel. */
  readonly name: string;
  /** Items per lap, or per buffer. */
  readonly items: number;
  readonly remainingItems: number;
  readonly peripheralBytes: number;
  readonly memoryBytes: number;
  /** Whether narrow memory items are packed into wide ones. Channels extend them with zeros instead. */
  readonly packs: boolean;
  readonly circular: boolean;
  readonly doubleBuffer: boolean;
}

/**
 * A DMA request line. While it is high, an idle controller moves one item every `itemCycles`,
 * the first that long after the line rose.
 *
 * For a burst, a model's alarm asks `runLength` and its clock's `quietCycles`, moves the items with
 * `pull` or `push`, skips the time that they would have taken, and goes on as if it had fired then.
 */
export interface DmaRequest extends Line {
  /** In AHB cycles. */
  readonly itemCycles: number;
  /** True while the DMA makes the last access of its transfer. */
  readonly lastItem: boolean;
  /** True while the DMA accesses the peripheral for this request, or has a burst of it to finish. */
  readonly serving: boolean;
  /** Absent while no running stream or channel listens. */
  transfer(): DmaTransfer | undefined;
  /** How many items can go through `register` at once with no DMA flag changing. Often 0. */
  runLength(register: Register, itemBytes: number, direction: 'pull' | 'push'): number;
  /** Takes items from memory. The result is a view: use it at once. It may be unaligned. */
  pull(items: number): Uint8Array;
  /** Gives whole items to memory. */
  push(bytes: Uint8Array): void;
  /**
   * For a model that asks at its own pace, at least `spacingCycles` apart: lets `burst` go ahead
   * even while a memory-to-memory copy is running. The copy catches up afterwards.
   */
  besideCopy<Result>(spacingCycles: number, burst: () => Result): Result;
}

/** Where a request arrives, for one that the chip's description does not list. */
export interface DmaWiring {
  readonly muxId?: number;
  readonly routes?: readonly DmaRoute[];
}

/**
 * All that a model sees of the chip. Whatever it creates here, it creates while it is built:
 * the chip then resets it, traces it and keeps it in snapshots.
 */
export interface PeripheralContext {
  /** The instance: `HASH`, `USART2`. */
  readonly name: string;
  readonly device: Device;
  readonly features: NonNullable<PeripheralInstance['features']>;
  /** Its bus clock, or its kernel clock where it has one. It stops when RCC gates it. */
  readonly clock: Clock;
  /** Seconds since power-on. */
  readonly time: number;
  /** The seconds left of the delay that a TypeScript program or handler is in. Absent outside one. */
  readonly remainingDelay: number | undefined;

  /** Puts registers on the bus at the instance's base address. */
  registers(layout: RegisterLayout, options?: RegisterBankOptions): RegisterBank;
  /**
   * The model's state beyond its registers: numbers, booleans, strings, typed arrays of fixed length,
   * records with fixed keys, and arrays of any length. A reset fills it from `initial` again, and a restore from the snapshot, in place.
   */
  state<State extends object>(initial: () => State): State;
  /** Like `state`, for what is outside the chip and so survives a reset. */
  externalState<State extends object>(state: State): State;
  /** A clock from outside the chip, stopped until it is given a frequency. */
  externalClock(name: string): ExternalClock;
  /** Runs at power-on and after each reset, when registers, state, lines and alarms are cleared. */
  onReset(hook: () => void): void;
  /** Runs after a snapshot is restored, to rebuild what is derived from the state. */
  onRestore(hook: () => void): void;
  /** Runs when its clock has been gated, ungated or given another frequency. */
  onClockChange(hook: () => void): void;

  /** @param name - Default: the instance's own interrupt. */
  interrupt(name?: string): Line;
  /** @param name - As in the chip's request map: `HASH_IN`, `USART2_TX`. */
  dmaRequest(name: string, wiring?: DmaWiring): DmaRequest;
  /** A synchronisation and trigger input of the DMAMUX, such as `EXTI0`. Unconnected if the chip lacks it. */
  dmaSignal(name: string): Line;
  /** Resets the chip as soon as the current access or alarm ends. */
  requestReset(cause: ResetCause): void;

  /**
   * Leaves a diagnostic that gives the cause and the cure. Repeats of a code are only counted, so
   * pass a function if the message is costly.
   */
  report(code: string, message: string | (() => string)): void;
  /** A place where `mcu.inject` can cause a failure. With `onEnd`, the failure lasts until it is ended. */
  fault(kind: string, onEnd?: () => void): FaultPoint;
  /** Records a pin's new level in the trace. */
  tracePin(pin: string, level: boolean): void;

  /** The model of a peripheral in this one's `requires`. */
  required<Model>(peripheral: Peripheral<Model>): Model;
  /** A field of RCC, such as `GCR.WW1RSC`. */
  rccField(path: FieldPath): number;
  /** An option bit; absent if the chip lacks it. */
  optionBit(name: string): number | undefined;
  /** Keeps its clock on whatever RCC says, until the next reset. */
  forceClock(): void;
  /** Shows the named memory at address 0, on chips that alias one there. */
  remapBootMemory(name: string): void;
}

export interface PeripheralSpec<Model> {
  /** Every instance of this type on the chip gets a model. */
  readonly type: string;
  /** Instances to add to the chip's own, by name. */
  readonly instances?: Readonly<Record<string, Omit<PeripheralInstance, 'type'>>>;
  /** Peripherals that are installed with it, and before it. */
  readonly requires?: readonly Peripheral[];
  /** Builds one instance's model. `mcu.model` returns what this returns. */
  create(context: PeripheralContext): Model;
}

/** Something to install in a chip: `new Mcu(device, [hash, wwdg])`. */
export interface Peripheral<Model = unknown> {
  readonly type: string;
  /** Never set: it carries the type that `mcu.model` returns. */
  readonly model?: Model;
  /** @internal */
  readonly requires: readonly Peripheral[];
  /** @internal Builds the models, by instance name. */
  install(kernel: Kernel): Map<string, Model>;
}

/** Defines a peripheral. See docs/writing-a-peripheral.md. */
/* @__NO_SIDE_EFFECTS__ */
export function definePeripheral<Model>(spec: PeripheralSpec<Model>): Peripheral<Model> {
  const { type } = spec;
  return {
    type,
    requires: spec.requires ?? [],
    install(kernel) {
      const added = Object.entries(spec.instances ?? {}).map(
        ([name, instance]) => [name, { ...instance, type }] as const,
      );
      const own = Object.entries(kernel.device.peripherals).filter(
        ([, instance]) => instance.type === type,
      );
      const instances = new Map<string, PeripheralInstance>([...own, ...added]);
      return new Map(
        [...instances].map(([name, instance]) => [
          name,
          spec.create(kernel.addSite(name, instance)),
        ]),
      );
    },
  };
}
