// Preloaded into a process, prints its highest resident memory in MiB as the last line of stderr.
process.on('exit', () => console.error(process.resourceUsage().maxRSS / 1024));
