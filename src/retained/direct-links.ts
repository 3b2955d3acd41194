// A direct link carries no retained values. So that this never fails in silence, a bus that retains a name which a
// direct link lists warns once. The check lives here, where only the users of `retain` pay for it.

import type { Wiring } from '../bus/wiring.js';
import type { BaseMember } from '../link/member.js';
import { membersOf } from '../routing/members.js';
import { nameAt, topicsOf, type Topic } from './topic.js';

const warned = /* @__PURE__ */ new WeakSet<Topic>();

function checkLink(member: BaseMember): void {
  for (const topic of topicsOf(member.bus)) {
    const name = nameAt(topic, member.bus);
    if (!name || warned.has(topic) || !(member.takes(name) || member.sends(name))) continue;
    warned.add(topic);
    console.warn(
      `"${name}" is retained, but the direct link "${member.label}" carries its writes only as plain events. ` +
        'Import the full link from "busbar" to share the value',
    );
  }
}

/** Checks the direct links that the bus's family has now, and those that it gets later. */
export function watchDirectLinks(bus: Wiring): void {
  const { family } = bus;
  family.onDirectLink = checkLink;
  if (family.links?.isDirect) membersOf(bus).forEach(checkLink);
}
