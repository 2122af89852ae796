import type { Notice } from '../protocol.js';

const MOST_NOTICES = 20;
const STYLE = `
:host { all: initial }
dialog { box-sizing: border-box; width: min(62rem, 100vw - 2rem); max-height: calc(100vh - 4rem); margin: 2rem auto auto;
  padding: 1.25rem 1.5rem; border: 0; border-top: 6px solid #e5484d; border-radius: 6px; background: #1b1b1f; color: #ededf0;
  font: 15px/1.5 system-ui, sans-serif; outline: none }
dialog::backdrop { background: #0009 }
h2 { margin: 0 0 .5rem; color: #ff9592; font-size: 17px }
pre { margin: 0 0 1.5rem; font: 13px/1.6 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere; tab-size: 2 }
footer { display: flex; justify-content: space-between; align-items: center; color: #a0a0ab; font-size: 13px }
button { padding: .3rem .9rem; border: 1px solid #55555f; border-radius: 4px; background: none; color: inherit; font: inherit; cursor: pointer }
`;

/** Shows errors over the page. It uses text nodes and a constructed stylesheet, so it works under any policy. */
export class Overlay {
  /** The server's errors, which disappear when they are fixed. */
  #errors: readonly Notice[] = [];
  /** The problems that this page has noticed itself, by their text. */
  readonly #notices = new Map<string, Notice>();
  readonly #dismissed = new Set<string>();
  #host: HTMLElement | undefined;
  #shown = '';

  setErrors(errors: readonly Notice[]): void {
    for (const { text } of this.#errors)
      if (!errors.some((error) => error.text === text)) this.#dismissed.delete(text);
    this.#errors = errors;
    this.#render();
  }

  add(notice: Notice): void {
    if (this.#notices.size < MOST_NOTICES) this.#notices.set(notice.text, notice);
    this.#render();
  }

  #render(): void {
    const notices = [...this.#errors, ...this.#notices.values()].filter(
      ({ text }) => !this.#dismissed.has(text),
    );
    const shown = notices.map(({ text }) => text).join('\0');
    if (shown === this.#shown) return;
    this.#shown = shown;
    this.#host?.remove();
    if (notices.length === 0) return;

    const button = element('button', 'Close');
    const dialog = element(
      'dialog',
      ...notices.flatMap(({ title, text }) => [element('h2', title), element('pre', text)]),
      element('footer', element('span', 'assetry shows this in development only.'), button),
    ) as HTMLDialogElement;
    dialog.setAttribute('aria-label', 'Errors in this page');
    button.onclick = () => dialog.close();
    dialog.onclose = () => {
      for (const { text } of notices) this.#dismissed.add(text);
      this.#render();
    };
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    this.#host = element('assetry-overlay');
    const root = this.#host.attachShadow({ mode: 'open' });
    root.adoptedStyleSheets = [sheet];
    root.append(dialog);
    // Outside the body, which Turbo and htmx replace.
    document.documentElement.append(this.#host);
    dialog.showModal();
    dialog.scrollTop = 0;
  }
}

function element(name: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}
