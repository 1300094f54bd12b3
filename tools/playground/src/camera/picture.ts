import { UsageError, type RgbaImage } from '@mcu/hal';
import { element } from '../page/dom';

/** The sensor's resolution. */
export const SENSOR = { width: 320, height: 240 } as const;

const MAX_FILE_MIB = 256;
const MAX_PIXELS = 64e6;

/** Decodes any picture that the browser can show, scaled and cut to fill the sensor. */
export async function readPicture(file: File): Promise<ImageData> {
  const refuse = (reason: string) =>
    new UsageError('bad-image', `Cannot use ${file.name}: ${reason}.`);
  if (file.size > MAX_FILE_MIB * 2 ** 20) throw refuse(`it is larger than ${MAX_FILE_MIB} MiB`);
  const image = new Image();
  const url = URL.createObjectURL(file);
  try {
    // Loading gives the size. The pixels are decoded only when they are drawn.
    await new Promise((resolve, reject) => {
      image.onload = resolve;
      image.onerror = () =>
        reject(refuse('it is not a picture that this browser can read, such as a PNG or JPEG'));
      image.src = url;
    });
    const { naturalWidth: width, naturalHeight: height } = image;
    if (width * height === 0 || width * height > MAX_PIXELS) {
      throw refuse(
        `it has ${width}x${height} pixels, and the limit is ${MAX_PIXELS / 1e6} million`,
      );
    }
    const context = element('canvas', SENSOR).getContext('2d')!;
    const scale = Math.max(SENSOR.width / width, SENSOR.height / height);
    // A sensor has no alpha: what is transparent shows the paper.
    context.fillStyle = 'white';
    context.fillRect(0, 0, SENSOR.width, SENSOR.height);
    context.imageSmoothingQuality = 'high';
    context.translate(SENSOR.width / 2, SENSOR.height / 2);
    context.scale(scale, scale);
    context.drawImage(image, -width / 2, -height / 2);
    return context.getImageData(0, 0, SENSOR.width, SENSOR.height);
  } finally {
    URL.revokeObjectURL(url);
  }
}

/** Gives a canvas the size and the pixels of a picture. */
export function paint(canvas: HTMLCanvasElement, { width, height, data }: RgbaImage): void {
  Object.assign(canvas, { width, height });
  canvas.getContext('2d')!.putImageData(new ImageData(new Uint8ClampedArray(data), width), 0, 0);
}
