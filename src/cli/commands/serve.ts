import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Command, InvalidArgumentError } from 'commander';
import { Project } from '../../config/project.js';
import { AssetryError, codeOf, messageOf } from '../../support/errors.js';
import { type CommonOptions, configOf, defineCommand } from '../options.js';
import { print, printError, printWarning } from '../output.js';

interface ServeFlags extends CommonOptions {
  readonly port: number;
  readonly host: string;
}

export function serve(program: Command): void {
  defineCommand(program, 'serve', 'serve what is public, with a page of what is installed', [
    'serve',
    'serve --port 0 --base node_modules',
  ])
    .option('--port <port>', 'the port; 0 picks a free one', parsePort, 8080)
    .option('--host <host>', 'the address to listen on', parseHost, '127.0.0.1')
    .action(async (options: ServeFlags) => {
      const { createServer } = await import('node:http');
      const { ResourceServer } = await import('../../server/resource-server.js');
      const { statusPage } = await import('../../server/status-page.js');
      const onError = (error: Error): void => printWarning(error.message);
      const project = new Project(configOf(options), { watch: true, onError });
      const site = { resources: project.resources, project };
      const assets = new ResourceServer(site);
      const server = createServer((request, response) => {
        const isHome = /^\/(?:\?|$)/.test(request.url ?? '') && /^(?:GET|HEAD)$/.test(request.method ?? '');
        if (isHome) sendPage(response, () => statusPage(project.resources.catalog));
        else assets.handle(request, response);
      });
      await once(server.listen(options.port, options.host), 'listening').catch((cause: unknown) => {
        throw cannotListen(options, cause);
      });
      const { address, port } = server.address() as AddressInfo;
      print(`Serving at http://${address.includes(':') ? `[${address}]` : address}:${port}/`);
    });
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 0 to 65535.');
}

function parseHost(text: string): string {
  // Node takes an empty host, as from an unset variable, for every interface.
  if (text.trim() !== '') return text.trim();
  throw new InvalidArgumentError('Give a name or an address, such as 127.0.0.1.');
}

function sendPage(response: ServerResponse, render: () => string): void {
  try {
    const html = render();
    response.writeHead(200, {
      'Content-Type': 'text/html; charset=utf-8',
      'Cache-Control': 'no-store',
      'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    });
    response.end(html);
  } catch (error) {
    // The server goes on, so a fault of assetry's own must show in its log.
    if (!(error instanceof AssetryError)) printError(String((error as Error).stack ?? error));
    response.writeHead(500, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${messageOf(error)}\n`);
  }
}

function cannotListen({ host, port }: ServeFlags, cause: unknown): AssetryError {
  const problem =
    codeOf(cause) === 'EADDRINUSE'
      ? 'the port is in use. Choose another with --port, or a free one with --port 0.'
      : `${messageOf(cause)}. Check --host and --port.`;
  return new AssetryError('ERR_LISTEN_FAILED', `Cannot listen on ${host}:${port}: ${problem}`, { cause });
}
