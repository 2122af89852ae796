// Preloaded into a command. WRITE_FAULT is "kill N" to die at its Nth write, or "count" to print how many it makes.
const fs = process.getBuiltinModule('node:fs');
const [mode, nth] = process.env.WRITE_FAULT.split(' ');
let count = 0;
for (const name of ['mkdirSync', 'writeFileSync', 'copyFileSync', 'renameSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (++count === Number(nth)) process.kill(process.pid, 'SIGKILL');
    return real(...args);
  };
}
if (mode === 'count') process.on('exit', () => console.error(count));
