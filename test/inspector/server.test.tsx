import { renderToString } from 'react-dom/server';
import { expect, test } from 'vitest';
import { createClient, query } from 'wirechart';
import { Inspector, StateChart } from 'wirechart/inspector';

test('on a server, both components render an empty element', () => {
  const client = createClient();
  const empty = '<div data-wirechart=""></div>';
  expect(renderToString(<Inspector client={client} />)).toBe(empty);
  expect(renderToString(<StateChart client={client} endpoint={query('GET me')} />)).toBe(empty);
});

test('without a client, the error says how to give one', () => {
  expect(() => renderToString(<Inspector />)).toThrow('<WirechartProvider client={client}>');
});
