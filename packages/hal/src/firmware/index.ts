export { bootFirmware, resumeFirmware } from './boot';
export type { FirmwareOptions, ResumeOptions } from './boot';
export type { OutputListener } from './transcript';
export type { Firmware } from './firmware';
