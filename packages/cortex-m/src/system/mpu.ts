import type { RegisterBank } from '@mcu/core';
import type { Core } from '../core';
import { Guard, MPU_FETCH_GUARDS, PRIVILEGED_GUARDS, USER_GUARDS } from '../memory/guard';
import { MPU_BASE, mpuRegisters } from './registers';

const { TYPE, CTRL, RNR, RBAR, RASR } = mpuRegisters;

/** What each value of RASR.AP denies, as `Guard` bits. What cannot be read cannot be executed. */
const DENIED_BY_AP = [0x3f, 0x38, 0x10, 0x00, 0x3f, 0x3a, 0x12, 0x12];
const NO_REGION = -1;
const ALIASES = ['', '_A1', '_A2', '_A3'] as const;

/** The peripheral, device and system areas of the default memory map. */
export function isExecuteNever(address: number): boolean {
  const area = address >>> 29;
  return area === 2 || area >= 5;
}

/** The memory protection unit (PMSAv7). Addresses are unsigned here. */
export class Mpu {
  enabled = false;
  /** The regions may differ from those that the guards were made for. */
  changed = false;

  private readonly bank: RegisterBank;
  private readonly state: { bases: Uint32Array; attributes: Uint32Array };

  constructor(private readonly core: Core) {
    const block = core.port.addBlock('MPU', MPU_BASE);
    const count = block.device.cpu.mpuRegions;
    const bank = (this.bank = block.registers(mpuRegisters));
    this.state = block.state(() => ({
      bases: new Uint32Array(count),
      attributes: new Uint32Array(count),
    }));
    const { bases, attributes } = this.state;
    const applyControl = () => {
      this.enabled = bank.isSet(CTRL.ENABLE);
      this.noteChange();
      core.updateMode();
    };
    block.onReset(applyControl);
    block.onRestore(applyControl);

    bank.on(TYPE, { read: () => TYPE.DREGION.of(count) });
    bank.on(CTRL, { write: applyControl });
    for (const alias of ALIASES) {
      bank.on(mpuRegisters[`RBAR${alias}`], {
        read: () => bases[bank.read(RNR)]! | bank.read(RNR),
        write: (written) => {
          const region = RBAR.VALID.isSet(written) ? RBAR.REGION.get(written) : bank.read(RNR);
          if (region >= count) return;
          bank.write(RNR, region);
          bases[region] = written & RBAR.ADDR.mask;
          this.select();
          this.noteChange();
        },
      });
      bank.on(mpuRegisters[`RASR${alias}`], {
        write: () => {
          attributes[bank.read(RNR)] = bank.read(mpuRegisters[`RASR${alias}`]);
          this.select();
          this.noteChange();
        },
      });
    }
    bank.on(RNR, {
      write: (written, previous) => {
        if (RNR.REGION.get(written) >= count) bank.write(RNR, previous);
        this.select();
      },
    });
  }

  /** Why an access is refused, to follow its description. `access` is its privileged `Guard` bit. */
  refusal(address: number, access: number, privileged: boolean): string | undefined {
    const bypassed = !this.bank.isSet(CTRL.HFNMIENA) && this.core.port.nvic.executionPriority() < 0;
    const byDefault = access === Guard.PrivilegedFetch && isExecuteNever(address);
    if (!this.enabled || bypassed) return byDefault ? 'is forbidden by the memory map' : undefined;
    if (!(this.denials(address) & (privileged ? access : access << 3))) return undefined;
    const region = this.regionAt(address);
    const who = privileged ? '' : ' to unprivileged code';
    if (region !== NO_REGION) return `is forbidden${who} by MPU region ${region}`;
    return byDefault
      ? 'is forbidden by the memory map'
      : `is forbidden${who}, because no MPU region covers it`;
  }

  /** What the MPU denies at an address while it is on, as `Guard` bits. */
  denials(address: number): number {
    const region = this.regionAt(address);
    if (region === NO_REGION) {
      if (!this.bank.isSet(CTRL.PRIVDEFENA)) return PRIVILEGED_GUARDS | USER_GUARDS;
      return USER_GUARDS | (isExecuteNever(address) ? Guard.PrivilegedFetch : 0);
    }
    const attributes = this.state.attributes[region]!;
    const neverExecutes = RASR.XN.isSet(attributes) || address >= 0xe0000000;
    return DENIED_BY_AP[RASR.AP.get(attributes)]! | (neverExecutes ? MPU_FETCH_GUARDS : 0);
  }

  /** Cuts a range wherever its permissions may change. `start` and `end` count from `base`. */
  spans(base: number, size: number): { start: number; end: number; denied: number }[] {
    const edges = new Set([0]);
    this.state.attributes.forEach((attributes, region) => {
      if (!RASR.ENABLE.isSet(attributes)) return;
      const step = sizeOf(attributes) / (RASR.SRD.isSet(attributes) ? 8 : 1);
      const first = this.baseOf(region) - base;
      for (let edge = first; edge <= first + sizeOf(attributes); edge += step) {
        if (edge > 0 && edge < size) edges.add(edge);
      }
    });
    return [...edges]
      .sort((a, b) => a - b)
      .map((start, index, starts) => ({
        start,
        end: starts[index + 1] ?? size,
        denied: this.denials(base + start),
      }));
  }

  /** Of overlapping regions, the one with the highest number counts. */
  private regionAt(address: number): number {
    for (let region = this.state.attributes.length - 1; region >= 0; region--) {
      const attributes = this.state.attributes[region]!;
      if (!RASR.ENABLE.isSet(attributes)) continue;
      const size = sizeOf(attributes);
      const offset = address - this.baseOf(region);
      if (offset < 0 || offset >= size) continue;
      // Regions under 256 bytes have no sub-regions.
      const disabled = size >= 256 && (RASR.SRD.get(attributes) >> ((8 * offset) / size)) & 1;
      if (!disabled) return region;
    }
    return NO_REGION;
  }

  /** A region is aligned to its size. */
  private baseOf(region: number): number {
    const base = this.state.bases[region]!;
    return base - (base % sizeOf(this.state.attributes[region]!));
  }

  /** RASR stores the selected region's attributes, so that a write to half of it keeps the rest. */
  private select(): void {
    const attributes = this.state.attributes[this.bank.read(RNR)]!;
    for (const alias of ALIASES) this.bank.write(mpuRegisters[`RASR${alias}`], attributes);
  }

  private noteChange(): void {
    this.changed = true;
    this.core.disturb();
  }
}

function sizeOf(attributes: number): number {
  return Math.max(2 ** (RASR.SIZE.get(attributes) + 1), 32);
}
