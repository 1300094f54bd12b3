import { formatHex, formatSeconds, UsageError, type Mcu } from '@mcu/core';
import type { Cpu, CpuFault } from '../cpu';

const HELP = [
  'monitor reset            reset the chip, and halt at its first instruction',
  "monitor registers NAME   a peripheral's registers and their fields, such as WWDG or RCC.CR",
  'monitor advance 10ms     let time pass with the core halted',
  'monitor time             the simulated time',
  'monitor faults           the faults so far, with their causes',
  'monitor diagnostics      the mistakes that the simulator has seen',
];

/** The debugger cannot interrupt an advance. */
const MAX_ADVANCE_SECONDS = 60;
const SECONDS_PER_UNIT: Readonly<Record<string, number>> = { s: 1, ms: 1e-3, us: 1e-6 };

/** Carries out a `monitor` command, and gives the lines of its answer. */
export function monitor(mcu: Mcu, cpu: Cpu, line: string): string[] {
  const [command = '', ...words] = line.trim().split(/\s+/);
  const operand = words.join('');
  switch (command.toLowerCase()) {
    case '':
    case 'help':
      return HELP;
    // Front ends send this, and `reset halt` or `reset init`, as they would to a probe.
    case 'halt':
      return [];
    case 'reset':
      mcu.reset();
      cpu.halt();
      return [`Reset, and halted at ${formatHex(cpu.location.pc)}.`];
    case 'registers':
      return registers(mcu, operand);
    case 'advance':
      return advance(mcu, operand);
    case 'time':
      return [`${formatSeconds(mcu.time)}, ${mcu.cycles} cycles, ${cpu.instructions} instructions`];
    case 'faults':
      return orNone(cpu.faults.map(describeFault));
    case 'diagnostics':
      return orNone(
        mcu.diagnostics.map(
          ({ code, time, message }) => `[${code}] at ${formatSeconds(time)}: ${message}`,
        ),
      );
  }
  throw new UsageError('bad-command', `There is no command "${command}". Try "monitor help".`);
}

/** One line with what a fault led to, where and why. */
export function describeFault(fault: CpuFault): string {
  const place = `${formatHex(fault.pc)}${fault.function ? ` in ${fault.function}` : ''}`;
  return `${fault.exception} (${fault.flag}) at ${place}: ${fault.cause}`;
}

function orNone(lines: string[]): string[] {
  return lines.length > 0 ? lines : ['None.'];
}

function registers(mcu: Mcu, path: string): string[] {
  // Streams and channels have mixed case in their names.
  const [instance = '', name] = path
    .toUpperCase()
    .replace(/_(STREAM|CHANNEL)/, (part) => part.slice(0, 2) + part.slice(2).toLowerCase())
    .split('.');
  if (instance === '') {
    throw new UsageError('bad-command', 'Name a peripheral: "monitor registers RCC".');
  }
  const found = mcu.inspect(instance).filter((register) => !name || register.name === name);
  if (found.length === 0) {
    throw new UsageError('bad-command', `${instance} has no register named ${name}.`);
  }
  return found.map(({ block, name, address, value, fields }) => {
    const decoded = Object.entries(fields).map(
      ([field, bits]) => `${field}=${bits > 9 ? formatHex(bits, 1) : bits}`,
    );
    return [formatHex(address), `${block}.${name}`, '=', formatHex(value), ...decoded].join(' ');
  });
}

function advance(mcu: Mcu, duration: string): string[] {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([mu]?s)$/.exec(duration) ?? [];
  const seconds = Number(amount) * (SECONDS_PER_UNIT[unit] ?? NaN);
  if (!(seconds <= MAX_ADVANCE_SECONDS)) {
    throw new UsageError(
      'bad-duration',
      `Give a time of at most ${MAX_ADVANCE_SECONDS} s, with its unit: "monitor advance 10ms".`,
    );
  }
  const start = mcu.time;
  const earlier = mcu.resets.at(-1);
  mcu.advance({ s: seconds });
  const latest = mcu.resets.at(-1);
  const lines = [`Advanced by ${formatSeconds(mcu.time - start)}, to ${formatSeconds(mcu.time)}.`];
  if (latest && latest !== earlier) {
    lines.push(`The chip was reset (${latest.cause}) at ${formatSeconds(latest.time)}.`);
  }
  return lines;
}
