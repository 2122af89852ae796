import { channel } from 'node:diagnostics_channel';

const MOST_REMEMBERED = 1000;

const warnings = channel('assetry:warning');
// Files are read again at each reload, dump and request, and would say the same each time.
const emitted = new Set<string>();

/** Gives a warning where no result can carry it: to the command that is running, else as a process warning. */
export function reportWarning(message: string): void {
  if (warnings.hasSubscribers) {
    warnings.publish(message);
  } else if (!emitted.has(message)) {
    if (emitted.size >= MOST_REMEMBERED) emitted.clear();
    emitted.add(message);
    process.emitWarning(message, 'AssetryWarning');
  }
}

/** Runs a job, and hands each warning that is reported meanwhile to `show`, once. */
export async function withWarnings(show: (message: string) => void, job: () => Promise<unknown>) {
  const shown = new Set<unknown>();
  const listener = (message: unknown): void => {
    if (!shown.has(message)) show(String(message));
    shown.add(message);
  };
  warnings.subscribe(listener);
  try {
    await job();
  } finally {
    warnings.unsubscribe(listener);
  }
}
