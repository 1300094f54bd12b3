import { gpio, type Mcu, type Pin, type PinLevel, type PinMode } from '@mcu/hal';

/** A pin's level at the end of a slot of time, or `changing` if it changed more than once in it. */
export type SlotLevel = PinLevel | 'changing';

/** A pin now, and in the last two seconds. */
export interface PinState {
  readonly name: string;
  readonly mode: PinMode;
  readonly level: PinLevel;
  /** Oldest first. Before power-on, a pin floats. */
  readonly history: readonly SlotLevel[];
}

const SLOTS = 200;
const SLOT_SECONDS = 0.01;

/** Watches every pin, in memory that does not grow however fast they change. */
export class PinHistory {
  private readonly tracks: Track[];

  /** Call it with the chip in its reset state. */
  constructor(private readonly mcu: Mcu) {
    this.tracks = Object.entries(mcu.device.peripherals)
      .filter(([, { type }]) => type === gpio.type)
      .map(([name]) => mcu.model(gpio, name))
      .flatMap((port) => Array.from({ length: 16 }, (_, number) => new Track(port.pin(number))));
  }

  get names(): string[] {
    return this.tracks.map(({ pin }) => pin.name);
  }

  /** Shows a pin even though the firmware has left it as it was. */
  include(name: string): void {
    this.tracks.find(({ pin }) => pin.name === name)!.used = true;
  }

  /** The pins that have ever left their reset state. */
  read(): PinState[] {
    return this.tracks
      .filter((track) => (track.used ||= track.pin.mode !== track.resetMode))
      .map((track) => {
        const { name, mode, level } = track.pin;
        return { name, mode, level, history: track.until(this.mcu.time) };
      });
  }
}

class Track {
  used = false;
  readonly resetMode: PinMode;
  private readonly slots = new Array<SlotLevel>(SLOTS).fill('floating');
  private newestSlot = -1;
  private changedInSlot = -1;
  private level: PinLevel;

  constructor(readonly pin: Pin) {
    this.resetMode = pin.mode;
    this.level = pin.level;
    pin.watch((level, time) => {
      const slots = this.until(time);
      slots[SLOTS - 1] = this.changedInSlot === this.newestSlot ? 'changing' : level;
      this.changedInSlot = this.newestSlot;
      this.level = level;
      this.used = true;
    });
  }

  /** Moves the slots on, so that the last one holds `time`. */
  until(time: number): SlotLevel[] {
    const slot = Math.floor(time / SLOT_SECONDS);
    const passed = Math.min(slot - this.newestSlot, SLOTS);
    if (passed > 0) this.slots.copyWithin(0, passed).fill(this.level, SLOTS - passed);
    this.newestSlot = slot;
    return this.slots;
  }
}
