// The script that a DevServer gives every page.
import type { DevState } from '../protocol.js';
import { connect } from './connection.js';
import { LaterPages } from './later-pages.js';
import { Overlay } from './overlay.js';
import { watchPage } from './page-faults.js';
import { Stylesheets } from './stylesheets.js';

const STARTED = Symbol.for('assetry client');

function run(script: HTMLScriptElement): void {
  const [start, rendered] = (script.dataset.version ?? '').split(' ');
  let version = Number(rendered);
  let isReloading = false;
  const reload = (): void => {
    if (!isReloading) location.reload();
    isReloading = true;
  };
  const overlay = new Overlay();
  const stylesheets = new Stylesheets(reload);
  const warned = new Set<string>();
  let latest: DevState | undefined;

  const warn = (text: string): void => {
    if (!warned.has(text)) console.warn(`assetry: ${text}`);
    warned.add(text);
  };
  // The server lists the failed requests of all pages. Those from before this page was opened are not its own.
  const showFailedRequests = (state: DevState): void => {
    for (const request of state.failedRequests) if (request.age <= performance.now()) overlay.add(request);
  };
  const apply = (state: DevState): void => {
    const changes = state.changes.filter((change) => change.version > version);
    const hasMissedSome = changes.length < state.version - version;
    if (state.start !== start || hasMissedSome || changes.some(({ swaps }) => swaps === null)) {
      reload();
      return;
    }
    // The answer to `refresh` may arrive after a newer event.
    if (state.version < version) return;
    version = state.version;
    latest = state;
    stylesheets.swap(changes.flatMap(({ swaps }) => swaps ?? []));
    overlay.setErrors(state.errors);
    showFailedRequests(state);
    for (const warning of state.warnings) warn(warning);
  };

  const refresh = connect(script.src, apply);
  // Saving a stylesheet may rename the chunk that loads it. After a save, a different import map is thus no mistake.
  const laterPages = new LaterPages((notice) => version === Number(rendered) && overlay.add(notice), warn);
  watchPage(overlay, script.src, laterPages, async () => {
    await refresh();
    return latest?.failedRequests.some(({ age }) => age <= performance.now()) ?? false;
  });
}

// Turbo and htmx may run this script again with each page.
if (!(STARTED in window)) {
  Object.assign(window, { [STARTED]: true });
  run(document.currentScript as HTMLScriptElement);
}
