import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

test.each([
  ['core/x.ts', '../bus/bus.js', 1],
  ['core/x.ts', '../index.js', 1],
  ['core/x.ts', 'node:events', 1],
  ['bus/x.ts', '../link/link.js', 1],
  ['dom/x.ts', '../bus/bus.js', 1],
  ['link/nats/x.ts', '../../dom/bridge.js', 1],
  ['drop-ins/mbus.ts', './eve/index.js', 1],
  ['drop-ins/eve/x.ts', '../mbus.js', 1],
  ['drop-ins/mbus.ts', '../bus/bus.js', 1],
  ['link/wire/x.ts', '../routing/hub.js', 1],
  ['link/routing/x.ts', '../session/session.js', 1],
  ['link/transports/x.ts', '../routing/hub.js', 1],
  ['link/session/x.ts', '../link.js', 1],
  ['link/socket/x.ts', '../nats/subjects.js', 1],
  ['link/session/x.ts', '../routing/hub.js', 0],
  ['link/nats/x.ts', '../../bus/bus.js', 0],
  ['drop-ins/eve/x.ts', '../../core/registry.js', 0],
])('when %s imports %s, the linter has %i complaints', async (file, specifier, complaints) => {
  const [{ messages }] = await eslint.lintText(`import '${specifier}';\n`, { filePath: `src/${file}` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(Array(complaints).fill('no-restricted-imports'));
});
