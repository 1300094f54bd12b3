import { defineRegisters } from '../registers/layout';
import type { Kernel } from '../runtime/kernel';

/** Every simulated chip has this ID, so that runs repeat: "mcu-simchip1" in ASCII. */
const UNIQUE_ID = [0x2d75636d, 0x636d6973, 0x31706968];

/** The read-only words in system memory that give the chip's ID and the size of its flash. */
export function attachSignature(kernel: Kernel): void {
  const { UID, FLASHSIZE } = kernel.device.peripherals;
  if (UID) {
    const layout = defineRegisters({ UID: { offset: 0, count: 3, access: 'r' } });
    kernel
      .addSite('UID', UID)
      .registers(layout)
      .on(layout.UID, { read: (_, index) => UNIQUE_ID[index]! });
  }
  if (FLASHSIZE) {
    // On F4 and F7 it is the upper half of a word.
    const byte = FLASHSIZE.base % 4;
    const kilobytes = kernel.memories.named('FLASH')!.bytes.length / 1024;
    kernel
      .addSite('FLASHSIZE', { ...FLASHSIZE, base: FLASHSIZE.base - byte })
      .registers(
        defineRegisters({ F_SIZE: { offset: 0, reset: kilobytes << (8 * byte), access: 'r' } }),
      );
  }
}
