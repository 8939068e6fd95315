import { sharedText } from '@test/needs';

export function manualSection(from: string, to: string) {
  const text = sharedText('manuals/bosch-com-e.txt');
  const start = text.indexOf(`\n${from}`);
  return text.slice(start, text.indexOf(`\n${to}`, start));
}

/** The code blocks of a section of the COM-E manual, joined. */
export function manualListing(from: string, to: string) {
  return manualSection(from, to)
    .split('```')
    .filter((_, index) => index % 2 === 1)
    .join('');
}
