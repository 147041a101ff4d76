import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLinks } from 'wirechart';

const url = 'https://api.example/v1/rows?page=2';
const parse = (link: string) => parseLinks({ headers: new Headers({ link }), url });

test.each([
  ['<?page=3>; rel="next"', { next: 'https://api.example/v1/rows?page=3' }],
  ['</a,b;c>;REL=Next,<../d>; rel=prev', { next: 'https://api.example/a,b;c', prev: 'https://api.example/d' }],
  ['<//other.example>; rel="next  last"', { next: 'https://other.example/', last: 'https://other.example/' }],
  ['</a>; title="x\\"; rel=next, </b>"; rel=up', { up: 'https://api.example/a' }],
  ['</a>; rel=next; rel=last, </b>; rel=next', { next: 'https://api.example/a' }],
  ['</a>; rel=next; anchor="/other", <http://>; rel=last, </b>, rel=prev', {}],
  ['', {}],
])('reads %s', (header, links) => {
  expect(parse(header)).toEqual(links);
});

test('gives no links for a response with no such header', () => {
  expect(parseLinks({ headers: new Headers(), url })).toEqual({});
});

test('reads back any links that are written by the rules', () => {
  const link = fc.record({
    relation: fc.oneof(fc.stringMatching(/^[a-z][a-z.-]{0,8}$/), fc.constant('__proto__')),
    target: fc.oneof(fc.webUrl({ withQueryParameters: true }), fc.stringMatching(/^[./?]?[a-z,;=]{0,8}$/)),
    title: fc.string({ unit: fc.constantFrom(...'<>;,="\\ a'.split(''), 'rel=') }),
    space: fc.constantFrom('', ' ', '\t '),
    quote: fc.constantFrom('', '"'),
  });
  const property = fc.property(fc.uniqueArray(link, { selector: ({ relation }) => relation }), (links) => {
    const written = links.map(({ relation, target, title, space, quote }) =>
      [`<${target}>`, `title=${JSON.stringify(title)}`, `rel${space}=${space}${quote}${relation}${quote}`].join(
        `${space};${space}`,
      ),
    );
    expect(Object.entries(parse(written.join(', ')))).toEqual(
      links.map(({ relation, target }) => [relation, new URL(target, url).href]),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('gives only absolute URLs, and never throws, whatever the header holds', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'<>;,="\\ /:a'.split(''), '; rel=', '<a>'), maxLength: 40 });
  const property = fc.property(noise, (header) => {
    expect(Object.values(parse(header)).filter((link) => !URL.canParse(link!))).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
