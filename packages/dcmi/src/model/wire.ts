import { UsageError, type ExternalClock, type PeripheralContext } from '@mcu/core';
import type { CameraSensor, SensorRun } from '../sensor';

const MAX_PIXEL_CLOCK_HZ = 1e9;
/** At the wrong edge, these data lines still show the previous clock's value. */
const LATE_LINES = 0x2aaa;
const MAX_SMEARED_CLOCKS = 4096;

export function sampleOf(data: SensorRun['data'], index: number): number {
  return typeof data === 'number' ? data : data[index]!;
}

/** The cable from the sensor: its pixel clock, and its pins as the DCMI samples them. */
export class Wire {
  readonly clock: ExternalClock;
  sensor: CameraSensor | undefined = undefined;
  /** The sensor's clock 0 was cycle `origin` of the pixel clock. */
  private readonly state: { connected: boolean; origin: number };

  constructor(context: PeripheralContext) {
    this.clock = context.externalClock('pixelClock');
    this.state = context.externalState({ connected: false, origin: 0 });
  }

  /** Returns whether the signal starts afresh, rather than where a snapshot left it. */
  connect(sensor: CameraSensor): boolean {
    checkSensor(sensor);
    if (this.sensor) this.state.connected = false;
    this.sensor = sensor;
    return this.start();
  }

  /** Starts the sensor's clock. Returns whether the signal starts afresh. */
  start(): boolean {
    if (!this.sensor) return false;
    this.clock.setHz(this.sensor.pixelClockHz);
    if (this.state.connected) return false;
    this.state.connected = true;
    this.state.origin = this.clock.cycles + 1;
    return true;
  }

  disconnect(): void {
    this.sensor = undefined;
    this.state.connected = false;
    this.clock.setHz(0);
  }

  /** The pins from a cycle of the pixel clock on, sampled at the given edge. */
  runAt(cycle: number, risingEdge: boolean): SensorRun {
    const sensor = this.sensor!;
    const clock = Math.max(0, cycle - this.state.origin);
    const run = checkedRun(sensor, clock);
    if (risingEdge === (sensor.sampleEdge === 'rising') || typeof run.data === 'number') return run;

    const data = new Uint16Array(Math.min(run.clocks, MAX_SMEARED_CLOCKS));
    let previous = clock > 0 ? sampleOf(checkedRun(sensor, clock - 1).data, 0) : 0;
    for (let index = 0; index < data.length; index++) {
      data[index] = (run.data[index]! & ~LATE_LINES) | (previous & LATE_LINES);
      previous = run.data[index]!;
    }
    return { clocks: data.length, hsync: run.hsync, vsync: run.vsync, data };
  }
}

function checkSensor(sensor: CameraSensor): void {
  if (typeof sensor?.runAt !== 'function') {
    refuse('connect() takes a Camera, or another object with a runAt method');
  }
  if (!(sensor.pixelClockHz >= 1 && sensor.pixelClockHz <= MAX_PIXEL_CLOCK_HZ)) {
    refuse(`A sensor's pixelClockHz is from 1 Hz to 1 GHz, not ${sensor.pixelClockHz}`);
  }
  if (sensor.sampleEdge !== 'rising' && sensor.sampleEdge !== 'falling') {
    refuse(`A sensor's sampleEdge is "rising" or "falling", not ${String(sensor.sampleEdge)}`);
  }
}

function checkedRun(sensor: CameraSensor, clock: number): SensorRun {
  const run = sensor.runAt(clock);
  if (!(run?.clocks >= 1 && Math.floor(run.clocks) === run.clocks)) {
    refuse(`The sensor's run at clock ${clock} must last 1 or more whole clocks`);
  }
  if (typeof run.data !== 'number' && !(run.data?.length >= run.clocks)) {
    refuse(`The sensor's run at clock ${clock} has less data than its ${run.clocks} clocks`);
  }
  return run;
}

function refuse(message: string): never {
  throw new UsageError('bad-sensor', `${message}.`);
}
