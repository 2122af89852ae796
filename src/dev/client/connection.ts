import type { DevState } from '../protocol.js';

const RETRY_MS = 250;
const POLL_MS = 500;

const pause = (time: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, time));

/**
 * Calls `onState` with the server's state, now and at each change. A browser opens only six connections to a
 * host, so one tab holds the event stream and forwards its events to the others.
 * @param base The URL of this script.
 * @returns A function that asks for the state once more.
 */
export function connect(base: string, onState: (state: DevState) => void): () => Promise<void> {
  const refresh = async (): Promise<void> => {
    let state: DevState | null = null;
    try {
      const response = await fetch(new URL('state', base));
      state = response.ok ? await response.json() : null;
    } catch {
      // The app is restarting. The next event or poll will reach it.
    }
    if (state) onState(state);
  };

  // Browsers offer locks only on localhost and over https.
  if (!('locks' in navigator)) {
    void (async () => {
      for (; ; await pause(POLL_MS)) await refresh();
    })();
    return refresh;
  }

  const others = new BroadcastChannel(base);
  others.onmessage = ({ data }) => onState(data);
  const listen = (): Promise<boolean> =>
    new Promise((resolve) => {
      let hasReceived = false;
      const events = new EventSource(new URL('events', base));
      events.onmessage = ({ data }) => {
        const state: DevState = JSON.parse(data);
        hasReceived = true;
        others.postMessage(state);
        onState(state);
      };
      events.onerror = () => {
        events.close();
        resolve(hasReceived);
      };
    });
  void navigator.locks.request(base, async () => {
    for (;;) await pause((await listen()) ? 10 : RETRY_MS);
  });
  void refresh();
  // Browsers freeze hidden tabs, which then miss the forwarded events.
  document.addEventListener('visibilitychange', () => document.hidden || refresh());
  return refresh;
}
