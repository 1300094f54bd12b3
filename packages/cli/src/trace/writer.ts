import { formatHex, type TraceEvent } from '@mcu/hal';

/** Turns events into one file format. It keeps nothing per event. */
export interface TraceWriter {
  write(event: TraceEvent): void;
  /** Writes the end, and returns what must go before everything. */
  finish(): string;
}

export type Sink = (text: string) => void;

/** `write HASH.CR = 0x00040084 (INIT=1 ALGO_0=1)`: fields that are 0 are left out. */
export function describeAccess(event: Extract<TraceEvent, { kind: 'access' }>): string {
  const fields = Object.entries(event.fields)
    .filter(([, value]) => value !== 0)
    .map(([name, value]) => `${name}=${value > 9 ? formatHex(value, 1) : value}`);
  const name = event.register ? `${event.source}.${event.register}` : formatHex(event.address);
  const decoded = fields.length > 0 ? ` (${fields.join(' ')})` : '';
  return `${event.isWrite ? 'write' : 'read'} ${name} = ${formatHex(event.value, event.bits / 4)}${decoded}`;
}
