declare const jQuery: (ready: () => void) => void;

// Lists the files that the browser checked before it used them.
jQuery(() => {
  const table = document.querySelector('#receipt') as HTMLTableElement;
  for (const tag of document.querySelectorAll<HTMLScriptElement>('script[integrity], link[integrity]')) {
    const row = table.insertRow();
    row.insertCell().textContent = tag.getAttribute('src') ?? tag.getAttribute('href');
    row.insertCell().textContent = `${tag.integrity.slice(0, 24)}…`;
  }
});
