import type { AssetryError } from '../support/errors.js';

// A topic may contain data from a request, such as a URL, so the set of topics needs a limit.
const MOST_TOPICS = 200;

/** Reports an error to `onError` once for each topic, however many responses have it. `make` is called only then. */
export type ReportOnce = (topic: string, make: () => AssetryError) => void;

export function reportingOnce(resources: { report(error: AssetryError): void }): ReportOnce {
  const reported = new Set<string>();
  return (topic, make) => {
    if (reported.has(topic)) return;
    if (reported.size >= MOST_TOPICS) reported.clear();
    resources.report(make());
    reported.add(topic);
  };
}
