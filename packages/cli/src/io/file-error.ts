import { UsageError } from '@mcu/hal';
import { inputName } from './wording';

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is not a folder',
  EEXIST: 'a file is in the way',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'the name is too long',
};

export function fileError(verb: 'read' | 'write', path: string, reason: string): UsageError {
  const name = verb === 'read' ? inputName(path) : path;
  return new UsageError(`cannot-${verb}`, `Cannot ${verb} ${name}: ${reason}.`);
}

/** Runs file operations, and turns the system's errors into one line that names the file. */
export function onFile<Result>(
  verb: 'read' | 'write',
  path: string,
  operate: () => Result,
): Result {
  try {
    return operate();
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (syscall === undefined || code === undefined) throw error;
    const missing = verb === 'read' ? 'there is no such file' : 'its folder does not exist';
    throw fileError(verb, path, code === 'ENOENT' ? missing : (REASONS[code] ?? message));
  }
}
