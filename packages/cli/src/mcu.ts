#!/usr/bin/env node
import { processTerminal } from './io/terminal';
import { main } from './main';

// `npm start` moves to the repository's root, but its arguments name files where the user stands.
const { npm_lifecycle_event: script, npm_package_name: project, INIT_CWD: folder } = process.env;
if (script === 'start' && project === 'mcu' && folder) process.chdir(folder);

void main(process.argv.slice(2), processTerminal()).then((status) => {
  process.exitCode = status;
});
