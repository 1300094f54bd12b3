/**
 * Reasons why an access or a fetch may not take the fast path. They only ever err towards the slow
 * one, which then decides exactly.
 */
export const Guard = {
  // What the MPU forbids while it is on.
  PrivilegedRead: 0x01,
  PrivilegedWrite: 0x02,
  PrivilegedFetch: 0x04,
  UserRead: 0x08,
  UserWrite: 0x10,
  UserFetch: 0x20,
  /** Instructions have been decoded from here. */
  Code: 0x40,
  /** Execute-never in the default memory map. */
  DefaultFetch: 0x80,
  Breakpoint: 0x100,
} as const;

export const PRIVILEGED_GUARDS = 0x07;
export const USER_GUARDS = 0x38;
export const READ_GUARDS = 0x09;
/** With `Code`. */
export const WRITE_GUARDS = 0x52;
export const MPU_FETCH_GUARDS = 0x24;

/** One guard byte covers 32 bytes, the MPU's smallest region. */
export const GRANULE_SHIFT = 5;
