export { ResourceServer, type ResourceServerOptions } from './resource-server.js';
