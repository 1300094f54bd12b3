import { dcmi, UsageError, type ImageSize, type Mcu } from '@mcu/hal';
import type { Job } from '../../command';
import { loadCamera, parseImageSize } from '../../formats/image';
import type { RunOptions } from './options';

/** Plugs in a camera that shows these pictures in turn. */
export function connectCamera(
  job: Job,
  mcu: Mcu,
  pictures: readonly string[],
  { cameraFormat: format, cameraSize, cameraPixelClock: pixelClockHz }: RunOptions,
): void {
  const connector = mcu.model(dcmi);
  const size = cameraSize === undefined ? undefined : sizeOf(cameraSize);
  connector.connect(loadCamera(job.files, pictures, { format, size, pixelClockHz }));
}

/** Parsed here rather than with the other options, because its parser comes with the codecs. */
function sizeOf(text: string): ImageSize {
  try {
    return parseImageSize(text);
  } catch (error) {
    throw new UsageError(
      'bad-option',
      `--camera-size cannot be "${text}". ${(error as Error).message}`,
    );
  }
}
