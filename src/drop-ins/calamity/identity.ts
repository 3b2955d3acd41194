// Calamity's version, its ids, and how its objects are known across copies of Busbar.

/** The release of Calamity that this stands in for. */
export const version: string = '0.5.0-rc.7';

export const MESSAGE = /* @__PURE__ */ Symbol.for('busbar.calamity.message');

const randomDigits = (): string =>
  Math.floor(Math.random() * 2 ** 32)
    .toString(16)
    .padStart(8, '0');

let prefix: string | undefined;
let count = 0;

/** 32 hexadecimal digits. Counting after a random prefix avoids drawing them all for each message. */
export function uniqueId(): string {
  prefix ??= randomDigits() + randomDigits();
  return prefix + (count++).toString(16).padStart(16, '0');
}
