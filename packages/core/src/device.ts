import type { RegisterSpecs } from './registers/layout';

/** A chip, as data. Whatever differs between chips is a field here. */
export interface Device {
  /** `stm32h735` */
  readonly name: string;
  readonly cpu: CpuDescription;
  /** DBGMCU.IDCODE */
  readonly idCode: number;
  readonly maxClockHz: number;
  /** The crystal on ST's usual board for the chip. */
  readonly hseHz: number;
  readonly memories: readonly MemoryDescription[];
  /** Interrupt numbers by CMSIS name, without `_IRQn`. */
  readonly irqs: Readonly<Record<string, number>>;
  readonly peripherals: Readonly<Record<string, PeripheralInstance>>;
  readonly rcc: RccDescription;
  readonly dma: DmaDescription;
  /** PWR, FLASH and DBGMCU: blocks that only store values and mirror them into flags. */
  readonly flagBlocks: Readonly<Record<string, FlagBlockDescription>>;
}

export interface CpuDescription {
  readonly core: 'cortex-m4' | 'cortex-m7';
  /** SCB.CPUID */
  readonly id: number;
  readonly fpu: 'fpv4-sp' | 'fpv5-sp' | 'fpv5-dp';
  readonly mpuRegions: number;
  readonly priorityBits: number;
  readonly resetVtor: number;
  readonly bitBanding: boolean;
  /** The memory that also appears at address 0 after a reset. */
  readonly bootAlias?: string;
  /** CCSIDR of the data cache and of the instruction cache. */
  readonly cacheSizeIds?: readonly [data: number, instruction: number];
}

export interface MemoryDescription {
  readonly name: string;
  readonly base: number;
  readonly size: number;
  /** Whether DMA1 and DMA2 reach it. */
  readonly dmaReachable: boolean;
  readonly readOnly?: boolean;
  /** Makes it a second view of the named memory. */
  readonly aliasOf?: string;
}

/** A field of a described register, as `REGISTER.FIELD`. */
export type FieldPath = string;

/** One bit of a register, by the register's name. */
export type RegisterBit = readonly [register: string, bit: number];

export interface PeripheralInstance {
  /** Models attach by type: `USART` serves USART1, UART4 and LPUART1. */
  readonly type: string;
  readonly base: number;
  readonly size: number;
  /** Its enable bit in RCC. The reset bit has the same place. Without one it is always clocked. */
  readonly gate?: RegisterBit;
  /** False if RCC has no reset bit for it. */
  readonly resettable?: boolean;
  /** True if only a system reset clears the enable bit. */
  readonly gateSetOnly?: boolean;
  /** Its interrupt, where that has another name than the instance. */
  readonly irq?: string;
  /** The RCC field that picks its kernel clock, and the choices: `bus`, `SYSCLK` or an oscillator. */
  readonly kernelClock?: readonly [select: FieldPath, sources: readonly string[]];
  /** Its bit in DBGMCU that stops it while the core is halted. */
  readonly debugFreeze?: RegisterBit;
  /** What varies between chips. The peripheral's package gives the keys their meaning. */
  readonly features?: Readonly<Record<string, number | boolean | string>>;
}

export type BusName = 'ahb' | 'apb1' | 'apb2' | 'apb3' | 'apb4';

export type ResetFlag =
  'power-on' | 'brown-out' | 'pin' | 'software' | 'iwdg' | 'wwdg' | 'low-power';

export interface OscillatorDescription {
  readonly on: FieldPath;
  readonly ready: FieldPath;
  /** Absent for the crystal, and for a source that no modelled clock uses. */
  readonly hz?: number;
  /** A field that divides `hz` by a power of two. */
  readonly shift?: FieldPath;
  /** A frequency per value of `range`, or of `resetRange` while `useRange` is 0. */
  readonly ranges?: {
    readonly hz: readonly number[];
    readonly range: FieldPath;
    readonly resetRange: FieldPath;
    readonly useRange: FieldPath;
  };
}

/** A PLL factor: `(field + plus) * times`, valid from `min` to `max`. */
export interface PllFactor {
  readonly field: FieldPath;
  readonly plus: number;
  readonly times: number;
  readonly min: number;
  readonly max: number;
  /** Above 1, only even values are valid. */
  readonly even?: boolean;
}

export interface PllDescription {
  readonly source: FieldPath;
  /** The oscillator for each value of `source`; an empty name is no clock. */
  readonly sources: readonly string[];
  /** Output = input / m * n / p. */
  readonly m: PllFactor;
  readonly n: PllFactor;
  readonly p: PllFactor;
  readonly fraction?: readonly [enable: FieldPath, numerator: FieldPath];
  readonly outputEnable?: FieldPath;
  /** A field that says in which octave, from 1 MHz, the divided input lies. */
  readonly inputOctave?: FieldPath;
  readonly inputHz: readonly [min: number, max: number];
  readonly vcoHz: readonly [min: number, max: number];
}

export interface RccDescription {
  readonly registers: RegisterSpecs;
  /** The main PLL is the entry named `PLL`. */
  readonly oscillators: Readonly<Record<string, OscillatorDescription>>;
  /** The oscillator for each value of CFGR.SW; an empty name is reserved. */
  readonly systemSources: readonly string[];
  readonly pll: PllDescription;
  /** Divides SYSCLK into the CPU clock. */
  readonly cpuPrescaler: FieldPath;
  /** AHB divides the CPU clock, where it has a prescaler; each APB divides AHB. */
  readonly buses: Readonly<
    Partial<Record<BusName, { readonly prescaler?: FieldPath; readonly maxHz: number }>>
  >;
  /** For each enable register, its bus and its reset register. */
  readonly gates: Readonly<Record<string, readonly [bus: BusName, resetRegister: string]>>;
  readonly resetFlags: Readonly<Partial<Record<ResetFlag, FieldPath>>>;
  /** The flags that every reset sets, because it pulses the NRST pin. */
  readonly everyResetSets: readonly FieldPath[];
  readonly removeResetFlags: FieldPath;
  /** The AHB frequency that each flash wait state allows. */
  readonly flashHzPerWaitState: number;
  /** What must be written before the clock rises above `aboveHz`, in order. */
  readonly powerSteps: readonly {
    readonly aboveHz: number;
    readonly field: FieldPath;
    readonly value: number;
  }[];
}

export interface FlagBlockDescription {
  readonly registers: RegisterSpecs;
  /** Read-only fields that follow other fields at once. */
  readonly mirrors?: readonly (readonly [from: FieldPath, to: FieldPath])[];
  /** Option bits that the user can choose, by their name in the manual. */
  readonly optionBits?: Readonly<Record<string, FieldPath>>;
  /** Its other registers have no model, and say so when used. */
  readonly partial?: boolean;
  /** Only power-on resets it. */
  readonly survivesReset?: boolean;
}

/** One place where a request arrives: a stream or channel, and its CHSEL or CSELR value there. */
export type DmaRoute = readonly [unit: string, select: number];

export interface DmaDescription {
  readonly kind: 'stream' | 'channel';
  /** Streams count from 0 and channels from 1. */
  readonly unitsPerController: number;
  /** A controller whose peripheral port sees only this address range, and so no memory. */
  readonly peripheralPorts?: Readonly<Record<string, readonly [start: number, end: number]>>;
  /** Fixed wiring, on chips without a DMAMUX. */
  readonly routes?: Readonly<Record<string, readonly DmaRoute[]>>;
  readonly mux?: {
    readonly requests: Readonly<Record<string, number>>;
    readonly requestBits: number;
    readonly generators: number;
    /** The signal for each SYNC_ID and SIG_ID. Mux channel n's event is `DMAMUX1_CHn_EVT`. */
    readonly signals: readonly string[];
  };
  /** How ST's driver for the family differs. */
  readonly driver: {
    /** A start while busy gives HAL_ERROR and an error code, rather than HAL_BUSY. */
    readonly busyIsError: boolean;
    /** A poll that times out gives HAL_ERROR, rather than HAL_TIMEOUT. */
    readonly timeoutIsError: boolean;
    /** Start_IT also enables the FIFO error interrupt. */
    readonly fifoErrorInterrupt: boolean;
  };
}
