import { decodeFrame, UsageError, type CapturedFrame } from '@mcu/hal';
import { decodeImage } from '../../formats/image';
import { encodeJpeg } from '../../formats/jpeg';
import { encodePng } from '../../formats/png';
import { endingOf, type Files } from '../../io/files';
import type { OutputFile } from '../../io/output-file';

const KINDS = new Map<string, 'png' | 'jpeg' | 'raw'>([
  ['.png', 'png'],
  ['.jpg', 'jpeg'],
  ['.jpeg', 'jpeg'],
  ['.raw', 'raw'],
  ['.bin', 'raw'],
]);
/** In a name, this stands for the frame's number. */
const NUMBER = '%d';
const MAX_NUMBERED_FILES = 10_000;

/** Writes the last frame that it is given, or every frame if its name holds `%d`. */
export class FrameWriter {
  private readonly kind: 'png' | 'jpeg' | 'raw';
  /** Opened before the work, to find a bad path early. */
  private readonly first: OutputFile;
  private readonly written: string[] = [];
  private last: CapturedFrame | undefined;

  constructor(
    private readonly files: Files,
    private readonly path: string,
    private readonly frames: number,
    private readonly quality: number,
  ) {
    const kind = KINDS.get(endingOf(path));
    if (!kind) {
      throw new UsageError(
        'bad-option',
        `Cannot tell what to write to ${path}: end its name in .png, .jpg or .raw.`,
      );
    }
    if (path.includes(NUMBER) && frames > MAX_NUMBERED_FILES) {
      throw new UsageError('bad-option', `At most ${MAX_NUMBERED_FILES} frames get a file each.`);
    }
    this.kind = kind;
    this.first = files.create(this.nameOf(1));
  }

  /** @param number - From 1. */
  add(frame: CapturedFrame, number: number): void {
    if (!this.path.includes(NUMBER)) this.last = frame;
    else this.write(number === 1 ? this.first : this.files.create(this.nameOf(number)), frame);
  }

  /** Returns the names of the files. */
  finish(): string[] {
    if (this.last) this.write(this.first, this.last);
    return this.written;
  }

  private write(file: OutputFile, frame: CapturedFrame): void {
    file.commit(this.encode(frame));
    this.written.push(file.path);
  }

  private encode(frame: CapturedFrame): Uint8Array {
    const { data, format } = frame;
    if (this.kind === 'raw') return data;
    // A JPEG ends in 0xD9, so the zeros after that are the DCMI's padding.
    if (format === 'jpeg' && this.kind === 'jpeg') {
      return data.subarray(0, data.findLastIndex((byte) => byte !== 0) + 1);
    }
    const image = format === 'jpeg' ? decodeImage(data, 'the captured frame') : decodeFrame(frame);
    return this.kind === 'png' ? encodePng(image) : encodeJpeg(image, this.quality);
  }

  private nameOf(number: number): string {
    return this.path.replaceAll(NUMBER, String(number).padStart(String(this.frames).length, '0'));
  }
}
