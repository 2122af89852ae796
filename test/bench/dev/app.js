// An Express app with a DevServer, for the site in the current folder. It sends its port, and answers questions.
import { readFileSync, writeFileSync } from 'node:fs';
import { Site } from 'assetry';
import { DevServer } from 'assetry/dev';
import { expressPages } from 'assetry/templates';
import express from 'express';

const site = Site.load();
const assets = new DevServer(site);
const app = express().use(assets.handle, expressPages(site, { csp: true }));
app.get('/', (_, response) => {
  const page = response.locals.page.add('app');
  response.send(`<!doctype html><head>${page.render('head')}</head><body>${page.render('footer')}</body>`);
});
const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));

const QUESTIONS = {
  cpu() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000;
  },
  /** What the heap and its buffers grow by, in MiB, while these files are saved in turn. */
  async growth(files, count) {
    const texts = files.map((file) => readFileSync(file, 'utf8'));
    const held = () => {
      globalThis.gc();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return (heapUsed + arrayBuffers) / 2 ** 20;
    };
    const before = held();
    for (let round = 0; round < count; round++) {
      const at = round % files.length;
      writeFileSync(files[at], texts[at].replace(/7000\d*/, `7000${round}`));
      await assets.ready();
      site.page().add('app').render();
    }
    return held() - before;
  },
};
process.on('message', async ([name, ...args]) => process.send(await QUESTIONS[name](...args)));
