import type { AssetryError } from '../support/errors.js';

// A message may hold request data, such as a URL.
const MOST_TOPICS = 200;

/** Tells `onError` of a topic once, however many responses have it. The error is only made then. */
export type ReportOnce = (topic: string, make: () => AssetryError) => void;

export function reportingOnce(resources: { report(error: AssetryError): void }): ReportOnce {
  const heard = new Set<string>();
  return (topic, make) => {
    if (heard.has(topic)) return;
    if (heard.size >= MOST_TOPICS) heard.clear();
    resources.report(make());
    heard.add(topic);
  };
}
