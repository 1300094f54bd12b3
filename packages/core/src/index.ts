// The chip
export { Mcu } from './mcu';
export type { McuOptions } from './options';
export type { Bus } from './runtime/host-bus';
export type { ResetRecord } from './runtime/kernel';
export type { RunOptions, Timeout } from './runtime/runner';
export type { Mapping, Memory, TypedArrayConstructor } from './bus/memory';
export type { ExternalRam } from './bus/memory-map';
export type { Irq } from './interrupts/exceptions';
export type { Interrupts } from './interrupts/nvic-driver';
export type { ClockRequest } from './clocks/plan';
export type { ClockFrequencies, Rcc } from './clocks/rcc-driver';
export type { Duration } from './time/duration';
export type * from './device';
export { BusError, McuError, SimulationError, UsageError } from './errors';
export { formatHex, formatHz, formatSeconds } from './format';

// Looking inside
export type { Diagnostic } from './observe/diagnostics';
export type { Fault, FaultPoint, FaultSpec } from './observe/faults';
export type { RegisterValue } from './observe/inspect';
export type { TraceDetail, TraceEvent, TraceFilter } from './observe/trace';

// Writing a model
export { definePeripheral } from './peripheral';
export type {
  DmaRequest,
  DmaTransfer,
  DmaWiring,
  Line,
  Peripheral,
  PeripheralContext,
  PeripheralSpec,
  ResetCause,
} from './peripheral';
export { defineRegisters } from './registers/layout';
export type {
  Access,
  Field,
  FieldSpec,
  Register,
  RegisterLayout,
  RegisterSpec,
  RegisterSpecs,
} from './registers/layout';
export type { RegisterBank, RegisterBankOptions, RegisterHooks } from './registers/bank';
export type { Alarm, Clock, ExternalClock } from './time/clock';

// Writing a driver
export { CallbackTable, type Callbacks, type RegistrationState } from './hal/callbacks';
export { CheckError, type CheckFailure, type Checks } from './hal/checks';
export { connectDriver, type DriverConnection } from './hal/connect';
export { bytesOf } from './bus/memory';
export { HalLock } from './hal/lock';
export type { RegisterPort } from './hal/register-port';
export { expectOk, HAL_MAX_DELAY, HalStatus } from './hal/status';

// DMA
export { DmaDriver, type DmaDriverOptions } from './dma/driver/dma-driver';
export { leaseDma, type DmaLease } from './dma/driver/lease';
export { DmaError, DmaState } from './dma/driver/types';
export type {
  DmaAddress,
  DmaCallbackName,
  DmaEdge,
  DmaInit,
  DmaMuxGenerator,
  DmaMuxSync,
} from './dma/driver/types';
