#!/usr/bin/env node
import { codeOf } from '../support/errors.js';
import { run } from './run.js';

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

void run(process.argv.slice(2));
