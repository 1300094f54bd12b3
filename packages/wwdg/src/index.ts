// The model
export { wwdg, type WwdgModel } from './model/watchdog';
export type { WwdgMargins } from './model/margins';
export { wwdgRegisters, wwdgRegistersOf } from './registers';

// Windows
export { planWwdgWindow, wwdgTiming, WwdgWindowError } from './window';
export type { WwdgSettings, WwdgSpan, WwdgTiming, WwdgWindowRequest } from './window';

// The drivers
export { WwdgDriver } from './driver/hal1';
export type {
  WwdgCallbackName,
  WwdgInit,
  WwdgDriverOptions,
  WwdgStartOptions,
} from './driver/hal1';
export {
  Hal2Status,
  WwdgHal2Driver,
  WwdgHal2State,
  type WwdgHal2DriverOptions,
} from './driver/hal2';
export type { WwdgTimeUnit } from './driver/hal2-time';
