// Runs one measurement in a process of its own: the module's name and its job come as arguments.

const [module, job] = process.argv.slice(2);
const { measure } = await import(`./${module}.mjs`);
// It doesn't wait for whatever the measurement has left open.
process.stdout.write(JSON.stringify(await measure(JSON.parse(job))), () => process.exit());
