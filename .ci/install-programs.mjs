// Installs the missing ones of the programs given as arguments, or of them all.

import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { isAvailable, programs } from './programs.mjs';

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(programs);
const findMissing = () => wanted.filter((name) => !isAvailable(name));
const run = (command) =>
  execSync(command, { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
const isDebian = existsSync('/etc/os-release') && /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'));

const missing = findMissing();
const browsers = missing.filter((name) => programs[name].playwright);

if (missing.length && isDebian && process.getuid?.() === 0) {
  const packages = missing.flatMap((name) => programs[name].debian).join(' ');
  console.log(`About to install these Debian packages: ${packages}`);
  run('apt-get update -qq');
  run(`apt-get install -y -qq --no-install-recommends ${packages}`);
} else if (browsers.length) {
  console.log(`About to install Playwright's own builds of: ${browsers.join(', ')}`);
  run(`npx playwright install ${browsers.join(' ')}`);
}

for (const name of findMissing()) {
  const { commands, setting } = programs[name];
  console.error(`${commands[0]} is missing. Install it on PATH, or set ${setting} to its path.`);
  process.exitCode = 1;
}
