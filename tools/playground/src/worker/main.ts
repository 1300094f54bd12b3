import { McuError } from '@mcu/hal';
import { capturePicture } from '../camera/job';
import { runFilter } from '../filter/job';
import { runFirmware } from '../firmware/job';
import { hashFile } from '../hash/job';
import { feedWatchdog } from '../watchdog/job';
import type { Link } from './job';
import type { Jobs, Reply, Request, Start } from './protocol';

type LinkOf<Name extends keyof Jobs> = Link<Jobs[Name]['result'], Jobs[Name]['command']>;

const jobs: {
  [Name in keyof Jobs]: (input: Jobs[Name]['input'], link: LinkOf<Name>) => Promise<void> | void;
} = {
  hash: hashFile,
  filter: runFilter,
  camera: capturePicture,
  watchdog: feedWatchdog,
  firmware: runFirmware,
};

/** Unwinds a job that a newer one has replaced. */
class Replaced extends Error {}

/** The job in progress. Commands wait here until it takes them, so that none is lost while it starts. */
let current: { readonly commands: unknown[] } | undefined;

addEventListener('message', ({ data }: MessageEvent<Request<keyof Jobs>>) => {
  if ('command' in data) current?.commands.push(data.command);
  else void start(data);
});

async function start<Name extends keyof Jobs>({ id, job, input }: Start<Name>): Promise<void> {
  const commands: Jobs[Name]['command'][] = [];
  const own = (current = { commands });
  const reply = (message: Reply<Name>) => postMessage(message);
  const link: LinkOf<Name> = {
    show: (result) => reply({ id, kind: 'result', result }),
    progress: (share) => reply({ id, kind: 'progress', share }),
    async rest(ms = 0) {
      await new Promise((resolve) => setTimeout(resolve, ms));
      if (current !== own) throw new Replaced();
    },
    takeCommands: () => commands.splice(0),
  };
  try {
    await link.rest();
    await jobs[job](input, link);
    reply({ id, kind: 'end' });
  } catch (error) {
    if (!(error instanceof Replaced)) reply({ id, kind: 'end', error: explain(error) });
  }
}

function explain(error: unknown): string {
  if (error instanceof McuError) return error.message;
  if (error instanceof DOMException && /^Not(Found|Readable)Error$/.test(error.name)) {
    return 'The file cannot be read: it is a folder, or it has changed since it was chosen. Choose it again.';
  }
  console.error(error);
  return `The simulator failed, which is a bug: ${String(error)}`;
}
