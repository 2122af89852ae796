// Vite's development server for the site in the current folder.
import { createServer } from 'vite';

const server = await createServer({
  logLevel: 'error',
  configFile: false,
  server: { host: '127.0.0.1', port: 0 },
});
await server.listen();
process.send(server.httpServer.address().port);
