/** For XML and HTML, in text and in attributes. Neither can hold the two non-characters, even escaped. */
export const escapeMarkup = (text: string): string =>
  text.replace(/[\ufffe\uffff]/g, '\ufffd').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** A message, with each piece passed to the function for what it is: a name in backticks, or the words between. */
export const mapMessage = (message: string, words: (text: string) => string, name: (text: string) => string): string =>
  message
    .split(/`([^`]+)`/)
    .map((piece, position) => (position % 2 === 1 ? name(piece) : words(piece)))
    .join('');
