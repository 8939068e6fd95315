import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { eventsMarkdown, plantJsonSchema } from '@plctwin/plant';
import { ROOT } from '@test/needs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = ['docs', 'examples']
  .flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((path) => join(folder, String(path))),
  )
  .filter((path) => path.endsWith('.md'))
  .concat('README.md');

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );

test('the generated pages are what `npm run docs` writes', () => {
  expect(JSON.parse(read('docs/plant.schema.json'))).toEqual(plantJsonSchema());
  expect(read('docs/events.md').trim()).toBe(eventsMarkdown().trim());
});

test.each(pages)('every link of %s leads somewhere', (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)].filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the architecture page lists the layers that dependency-cruiser holds', () => {
  const names = (text, quote) =>
    [...text.matchAll(new RegExp(`${quote}([\\w-]+)${quote}`, 'g'))].map(([, name]) => name);
  const table = read('docs/architecture.md').split('## Libraries')[1].split('\n## ')[0];
  const documented = [...table.matchAll(/^\| (`.*?`) \|/gm)].map(([, row]) => names(row, '`'));
  const enforced = [...read('.dependency-cruiser.cjs').matchAll(/^ {2}\[(.*)\],$/gm)].map(([, row]) =>
    names(row, "'"),
  );
  expect(documented.toReversed()).toEqual(enforced);
  expect(enforced.flat().sort()).toEqual(readdirSync(join(ROOT, 'libs')).sort());
});
