import { badImage } from './image';

const EM_ARM = 40;

/** By e_machine. */
const MACHINES: Readonly<Record<number, string>> = {
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  62: 'x86-64',
  83: 'AVR',
  94: 'Xtensa',
  105: 'MSP430',
  183: 'AArch64',
  186: 'STM8',
  243: 'RISC-V',
};

// Tags of the Arm ABI's build attributes.
const TAG_CPU_RAW_NAME = 4;
const TAG_CPU_NAME = 5;
const TAG_CPU_ARCH = 6;
const TAG_CPU_ARCH_PROFILE = 7;
const TAG_CONFORMANCE = 67;

/** The values of Tag_CPU_arch for Armv7 and for Armv7E-M. Armv6-M lies between them. */
const ARMV7 = 10;
const ARMV7E_M = 13;

/** Refuses an ELF header for anything but 32-bit little-endian Arm. */
export function checkMachine(header: Uint8Array): void {
  const bigEndian = header[5] === 2;
  const machine = new DataView(header.buffer, header.byteOffset).getUint16(18, !bigEndian);
  if (machine !== EM_ARM) throw builtFor(MACHINES[machine] ?? `machine type ${machine}`);
  if (bigEndian) throw builtFor('big-endian Arm');
  if (header[4] !== 1 || header[5] !== 1) {
    throw badImage('The ELF file is damaged: its header is not that of a 32-bit file.');
  }
}

/** Refuses an Arm file whose build attributes name an architecture that Armv7E-M does not contain. */
export function checkAttributes(section: Uint8Array): void {
  // The version, a length, the vendor, Tag_File and a length; then the tags, with the CPU's first.
  const text = String.fromCharCode(...section.subarray(0, 256));
  if (text[0] !== 'A' || !text.startsWith('aeabi\0\x01', 5)) return;
  let architecture = 0;
  let profile = '';
  for (let at = 16; at + 1 < text.length; at += 2) {
    const tag = section[at]!;
    if (tag === TAG_CPU_ARCH) architecture = section[at + 1]!;
    else if (tag === TAG_CPU_ARCH_PROFILE) profile = text[at + 1]!;
    else if (![TAG_CPU_RAW_NAME, TAG_CPU_NAME, TAG_CONFORMANCE].includes(tag)) break;
    else while (at + 1 < text.length && section[at + 1] !== 0) at++;
  }
  if (profile === 'A' || profile === 'R') throw builtFor(`a Cortex-${profile}`);
  if (architecture > ARMV7E_M) throw builtFor('Armv8 (a Cortex-M23, M33, M55 or later)');
  if (architecture > 0 && architecture < ARMV7) throw builtFor('an Arm core older than Cortex');
}

function builtFor(what: string): Error {
  return badImage(`The ELF file is built for ${what}, not for a Cortex-M4 or M7.`);
}
