// The sections of docs/performance.md. Each measures what it needs and returns its Markdown.

import { readFileSync, writeFileSync } from 'node:fs';
import { callers } from './callers.mjs';
import { chart } from './chart.mjs';
import { FLOOR, libraries, PEERS } from './libraries.mjs';
import { openRealm } from './realms.mjs';
import { scenarios } from './scenarios.mjs';
import { ourSizes, peerSizes } from './sizes.mjs';
import { geometricMean, median } from './statistics.mjs';
import { figure, ratio, table, whole } from './tables.mjs';

const RUNS = Number(process.env.RUNS ?? 3);
const BASIC = ['one', 'ten', 'app', 'churn', 'create'];
const ALL = [...BASIC, 'wildcard', 'teardown'];

async function mapInTurn(items, action) {
  const results = [];
  for (const item of items) results.push(await action(item));
  return results;
}

async function inEachRealm(action) {
  return mapInTurn(['node', 'chromium', 'firefox'], async (name) => {
    const realm = await openRealm(name);
    try {
      return await action(realm, name);
    } finally {
      await realm.close();
    }
  });
}

/** The median time of each job. The jobs take turns, so that a slow spell of the machine hits them alike. */
async function timesOf(jobs, realm = openRealm('node'), module = 'measure') {
  const rounds = await mapInTurn(Array(RUNS), () => mapInTurn(jobs, (job) => realm.run(module, job)));
  return jobs.map((_, index) => median(rounds.map((round) => round[index])));
}

function canRun(library, scenario, realm) {
  const { floor, hasPatterns } = scenarios[scenario];
  if (library === FLOOR) return floor;
  const { nodeOnly, patterns, only } = libraries[library];
  return !(nodeOnly && realm !== 'node') && !(hasPatterns && !patterns) && (only?.includes(scenario) ?? true);
}

async function peers() {
  const names = ['Emitter', 'Emitter, by off()', 'Bus', ...PEERS, 'tseep with eval', FLOOR];
  const series = await inEachRealm(async (realm, realmName) => {
    const times = {};
    for (const scenario of ALL) {
      const able = names.filter((library) => canRun(library, scenario, realmName));
      const measured = await timesOf(
        able.map((library) => ({ library, scenario })),
        realm,
      );
      times[scenario] = Object.fromEntries(able.map((library, index) => [library, measured[index]]));
    }
    const best = (scenario) => Math.min(...PEERS.map((peer) => times[scenario][peer] ?? Infinity));
    const ratios = Object.fromEntries(ALL.map((scenario) => [scenario, times[scenario].Emitter / best(scenario)]));
    return { title: realm.title, times, ratios };
  });
  writeFileSync('docs/performance.svg', chart(series));
  const sections = series.map(({ title, times, ratios }) => {
    const row = (label, cell) => [label, ...ALL.map(cell)];
    const rows = names
      .map((library) => row(library, (scenario) => times[scenario][library] && figure(times[scenario][library])))
      .filter((cells) => cells.slice(1).some(Boolean));
    return `### ${title}\n\nGeometric mean of the first five ratios: **${ratio(geometricMean(BASIC.map((scenario) => ratios[scenario])))}**.\n\n${table(
      ['ns per operation', ...ALL],
      [
        ...rows,
        row('**Emitter ÷ fastest peer**', (scenario) => `**${ratio(ratios[scenario])}**`),
        row('Emitter ÷ eventemitter2', (scenario) => ratio(times[scenario].Emitter / times[scenario].eventemitter2)),
        row('Bus ÷ Emitter', (scenario) => ratio(times[scenario].Bus / times[scenario].Emitter)),
      ],
    )}`;
  });
  return sections.join('\n\n');
}

async function dropIns() {
  const pairs = [
    ['busbar/eve', 'eve'],
    ['busbar/mbus', 'mbus'],
    ['busbar/observable', 'observable_js'],
  ];
  const tried = ['one', 'ten', 'app'];
  const rows = await mapInTurn(pairs, async (pair) => [
    pair.join(' ÷ '),
    ...(await mapInTurn(tried, async (scenario) => {
      const [ours, theirs] = await timesOf(pair.map((library) => ({ library, scenario })));
      return `${figure(ours)} ÷ ${figure(theirs)} = **${ratio(ours / theirs)}**`;
    })),
  ]);
  return table(['ns per event', ...tried], rows);
}

async function growth() {
  const cases = [
    ['app: 256 names', 'app', (factor) => ({ names: 256 * factor })],
    ['the same, by a plain loop', 'app', (factor) => ({ names: 256 * factor }), FLOOR],
    ['the same, but only 256 of the names are triggered', 'app', (factor) => ({ names: 256 * factor, inUse: 256 })],
    ['churn: 64 names', 'churn', (factor) => ({ names: 64 * factor })],
    ['wildcard: 64 patterns', 'wildcard', (factor) => ({ patterns: 64 * factor })],
    ['ten: 10 handlers, for each handler', 'ten', (factor) => ({ handlers: 10 * factor })],
    ['teardown: 1,000 handlers', 'teardown', (factor) => ({ handlers: 1000 * factor })],
    ['the same, in order of subscription', 'teardown', (factor) => ({ handlers: 1000 * factor, inOrder: true })],
    ['teardown by off()', 'teardown', (factor) => ({ handlers: 1000 * factor }), 'Emitter, by off()'],
  ];
  const rows = await mapInTurn(cases, async ([label, scenario, optionsAt, library = 'Emitter']) => {
    const jobs = [1, 10, 100].map((factor) => ({ library, scenario, options: optionsAt(factor) }));
    const times = (await timesOf(jobs)).map((time, index) =>
      scenario === 'ten' ? time / jobs[index].options.handlers : time,
    );
    return [label, ...times.map(figure), `**${ratio(times[2] / times[0])}**`];
  });
  return table(['ns per operation', '× 1', '× 10', '× 100', '× 100 ÷ × 1'], rows);
}

async function awkwardUse() {
  const cases = [
    ['app, beside an unrelated pattern', 'appWithPattern', {}],
    ['wildcard, as above', 'wildcard', {}],
    ['each name built at run time', 'builtNames', {}],
    ['each name never seen before', 'builtNames', { unseen: true }],
    ['an unrelated pattern comes and goes around each trigger', 'passingPatterns', { pattern: 'temporary.*' }],
    ['a matching pattern does', 'passingPatterns', { pattern: '*.*.changed' }],
    ...[0, 1, 2, 3, 4, 5].map((count) => [
      `ten, with ${count} argument${count === 1 ? '' : 's'}`,
      'withArguments',
      { count },
    ]),
  ];
  const rows = await mapInTurn(cases, async ([label, scenario, options]) => {
    const [ours, theirs] = await timesOf(
      ['Emitter', 'eventemitter2'].map((library) => ({ library, scenario, options })),
    );
    return [label, figure(ours), figure(theirs), `**${ratio(ours / theirs)}**`];
  });
  return table(['ns per operation', 'Emitter', 'eventemitter2', 'ratio'], rows);
}

async function links() {
  const names = Object.keys(callers);
  const rows = await inEachRealm((realm) =>
    mapInTurn([1, 100], async (inFlight) => {
      const times = await timesOf(
        names.map((library) => ({ library, inFlight })),
        realm,
        'round-trips',
      );
      const over = (name) => `**${ratio(times[0] / times[names.indexOf(name)])}**`;
      return [`${realm.title}, ${inFlight} in flight`, ...times.map(figure), over('raw postMessage'), over('Comlink')];
    }),
  );
  return table(['µs per call', ...names, 'Busbar ÷ raw', 'Busbar ÷ Comlink'], rows.flat());
}

async function memory() {
  // postal and eve have no instances to weigh.
  const weighed = ['Emitter', 'Bus', ...PEERS.filter((peer) => !['postal', 'eve'].includes(peer))];
  const rows = await mapInTurn(weighed, async (library) => {
    const { idle, first, further, million } = await openRealm('node').run('memory', { library });
    return [library, ...[idle, first, further, Math.max(million, 0) / 1000].map(whole)];
  });
  return table(['', 'Idle emitter, B', 'First subscription, B', 'Second, B', 'Left by a million names, kB'], rows);
}

function size() {
  const { sizeBudgets } = JSON.parse(readFileSync('package.json', 'utf8'));
  const rows = Object.entries({ ...ourSizes, ...peerSizes });
  return table(
    ['', 'Bytes', 'Budget'],
    rows.map(([name, measure]) => [name, whole(measure()), sizeBudgets[name] && whole(sizeBudgets[name])]),
  );
}

export const sections = { peers, dropIns, growth, awkwardUse, links, memory, size };
