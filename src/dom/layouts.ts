// What a key's event means on any keyboard layout: whether it types text, and which letter or digit its key stands for.

/** The `keyCode` of a key that an input method has taken. */
const COMPOSING = 229;

/** What layouts type with AltGr on the keys of letters and digits, and never without a modifier. */
const ALT_GR_SYMBOL = /[[\]{}\\|@#~^`€¤µ²³]/;

export const isApple = (): boolean => /Mac|iP/.test(navigator.platform);

/** Safari ends a composition before its last key, which only `keyCode` gives away. A Mac's dead keys have that code too. */
export const isComposing = ({ isComposing, keyCode, key }: KeyboardEvent): boolean =>
  isComposing || (keyCode === COMPOSING && key !== 'Dead');

/** Whether the key is a letter from a to z, a digit, a space, or has a name such as `Enter`. A dead key types an accent. */
const isPlain = ({ key = '' }: KeyboardEvent): boolean => /^[a-z\d ]/i.test(key) && key !== 'Dead';

/** The letter or digit that a US keyboard has at the key's place. */
const usKeyAt = ({ code = '' }: KeyboardEvent): string | undefined => /^(?:Key|Digit)(.)$/.exec(code)?.[1];

/** Where a browser doesn't tell of AltGr, only the text gives it away. */
function looksLikeAltGr({ key, code = '', shiftKey }: KeyboardEvent): boolean {
  if (code.startsWith('Key')) return ALT_GR_SYMBOL.test(key) || /\p{Script=Latin}/u.test(key);
  return code.startsWith('Digit') && !shiftKey && ALT_GR_SYMBOL.test(key);
}

export function isTypedWithAltGr(event: KeyboardEvent): boolean {
  // A Mac has no AltGr, though Firefox gives that name to Option.
  if (isApple() || isPlain(event)) return false;
  const isTold = !!event.getModifierState?.('AltGraph');
  // On Windows, Control and Alt together stand in for AltGr. Alt alone never does.
  return event.altKey ? event.ctrlKey && (isTold || looksLikeAltGr(event)) : isTold;
}

export function isTypedWithOption(event: KeyboardEvent): boolean {
  if (!isApple() || !event.altKey || isPlain(event)) return false;
  // With Control or Command, the key of a symbol may tell its own symbol, which Option had no part in.
  return !(event.ctrlKey || event.metaKey) || !!usKeyAt(event);
}

/** The letter or digit that a key stands for when it types neither, as with a Russian layout, Shift or Option. */
export function letterOrDigitAt(event: KeyboardEvent): string | undefined {
  const usKey = usKeyAt(event);
  if (!usKey || isPlain(event)) return undefined;
  // WebKit on Linux tells of AltGr in no way, so its text comes as if no modifier were held.
  const isBare = !event.ctrlKey && !event.altKey && !event.metaKey;
  if (isBare && looksLikeAltGr(event)) return undefined;
  if (/\d/.test(usKey)) return usKey;
  // Browsers set `keyCode` by the layout, so it knows the letter that Option hides on AZERTY or Dvorak.
  const letter = String.fromCharCode(event.keyCode);
  if (/[A-Z]/.test(letter)) return letter;
  // A layout with punctuation here has the letter elsewhere: Dvorak's comma is not a second W.
  const isPunctuation = /^[!-~]$/.test(event.key) && !isTypedWithOption(event);
  return isPunctuation ? undefined : usKey;
}
