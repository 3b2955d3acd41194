// What a key's event means on any keyboard layout: whether it types text, and which letter or digit its key stands for.

/** The `keyCode` of a key that an input method has taken. */
const COMPOSING = 229;

/** What layouts type with AltGr on the keys of letters and digits, and never without a modifier. */
const ALT_GR_SYMBOL = /[[\]{}\\|@#~^`$£€¤µ²³]/;

export const isApple = (): boolean => /Mac|iP/.test(navigator.platform);

/** Safari ends a composition before its last key, which only `keyCode` gives away. A Mac's dead keys have that code too. */
export const isComposing = ({ isComposing, keyCode, key }: KeyboardEvent): boolean =>
  isComposing || (keyCode === COMPOSING && key !== 'Dead');

/** Whether `key` starts with a to z, a digit or a space, as a name such as `Enter` does too. `Dead` types an accent. */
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
  // With Control or Command held, a browser may ignore Option. Then the key of `[` tells `[`, which Option didn't type.
  const isSymbolKey = !usKeyAt(event);
  return !(isSymbolKey && (event.ctrlKey || event.metaKey));
}

/** Text must never fire a shortcut by its place, so in doubt it is taken for text. */
function mayBeAltGrText(event: KeyboardEvent): boolean {
  const { ctrlKey, altKey, metaKey, shiftKey, key, code } = event;
  // WebKit on Linux tells of AltGr in no way, so its text comes as if no modifier were held.
  if (!ctrlKey && !altKey && !metaKey) return looksLikeAltGr(event);
  if (!ctrlKey || !altKey || isApple()) return false;
  // A letter of another script, or the symbol of a shifted digit, is the key's own.
  return /[\p{Script=Latin}\p{Script=Common}]/u.test(key) && !(shiftKey && code.startsWith('Digit'));
}

/** The letter or digit that a key stands for when it types neither, as with a Russian layout, Shift or Option. */
export function letterOrDigitAt(event: KeyboardEvent): string | undefined {
  const usKey = usKeyAt(event);
  if (!usKey || isPlain(event)) return undefined;
  if (mayBeAltGrText(event)) return undefined;
  if (/\d/.test(usKey)) return usKey;
  // Browsers set `keyCode` by the layout, so it knows the letter that Option hides on AZERTY or Dvorak.
  const letter = String.fromCharCode(event.keyCode);
  if (/[A-Z]/.test(letter)) return letter;
  // A layout with punctuation here has the letter elsewhere: Dvorak's comma is not a second W.
  const isPunctuation = /^[!-~]$/.test(event.key) && !isTypedWithOption(event);
  return isPunctuation ? undefined : usKey;
}
