import { formatHex, UsageError, type Device } from '@mcu/core';
import { badImage, resetVectors, type FirmwareImage } from './image';

/** One of a chip's memories, or RAM that was added to it. */
interface Place {
  readonly name: string;
  readonly base: number;
  readonly end: number;
  readonly readOnly: boolean;
}

/** Refuses an image whose contents, variables or stack lie outside the chip's memories. */
export function checkImageFits(
  image: FirmwareImage,
  device: Pick<Device, 'name'>,
  memories: readonly Place[],
): void {
  const memoryAt = (address: number) =>
    memories.find(({ base, end }) => address >= base && address < end);
  const refuse = (reason: string) =>
    new UsageError('image-does-not-fit', `The image does not fit the ${device.name}: ${reason}.`);
  const cure = 'Choose the chip that it was built for, or add external RAM';

  const checkRange = (what: string, address: number, size: number) => {
    let last: Place | undefined;
    for (let at = address; at < address + size; at = last.end) {
      const next = memoryAt(at);
      if (!next) {
        throw refuse(
          last
            ? `${what} at ${formatHex(address)} ends ${address + size - at} bytes past the end of ${last.name} (${(last.end - last.base) / 1024} KiB)`
            : `${what} at ${formatHex(address)} lies in no memory. ${cure}`,
        );
      }
      last = next;
    }
  };
  for (const { address, bytes } of image.segments) checkRange('its data', address, bytes.length);
  // Code may be linked to run from the alias at address 0, which software can move.
  for (const { name, address, size } of image.sections) {
    if (address >= 0x08000000) checkRange(`its section ${name}`, address, size);
  }

  const inFlash = image.segments.find(({ address }) => memoryAt(address)?.readOnly);
  const vectors = resetVectors((inFlash ?? image.segments[0]!).bytes);
  if (image.format !== 'elf' && !(vectors && vectors.handler % 2 === 1)) {
    throw badImage('The image does not begin with a Cortex-M vector table.');
  }
  // Start-up code that sets the stack pointer itself may leave 0 in the table.
  if (inFlash && vectors && vectors.stack !== 0 && !memoryAt(vectors.stack - 4)) {
    throw refuse(`its stack starts at ${formatHex(vectors.stack)}, where there is no RAM. ${cure}`);
  }
}
