// Preloaded into a command. WRITE_FAULT is "fail N" or "kill N" for its Nth write, or "count" to print how many it makes.
import fs from 'node:fs';

const [mode, nth] = process.env.WRITE_FAULT.split(' ');
let count = 0;
for (const name of ['mkdirSync', 'writeFileSync', 'copyFileSync', 'renameSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (++count !== Number(nth)) return real(...args);
    if (mode === 'kill') process.kill(process.pid, 'SIGKILL');
    throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC', syscall: name });
  };
}
if (mode === 'count') process.on('exit', () => console.error(count));
