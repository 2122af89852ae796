import { channel } from 'node:diagnostics_channel';

const MOST_REMEMBERED = 1000;

const warnings = channel('assetry:warning');
// Files are read again for each reload, dump and request, which would repeat their warnings.
const emitted = new Set<string>();

/** Reports a warning that no result can carry. The running command prints it, or else it is a process warning. */
export function reportWarning(message: string): void {
  if (warnings.hasSubscribers) {
    warnings.publish(message);
  } else if (!emitted.has(message)) {
    if (emitted.size >= MOST_REMEMBERED) emitted.clear();
    emitted.add(message);
    process.emitWarning(message, 'AssetryWarning');
  }
}

/** Runs a job, and passes each distinct warning that is reported meanwhile to `show`. */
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
