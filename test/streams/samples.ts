const text = (source: string) => [...new TextEncoder().encode(source)];

/** Event streams at the edges of the format, as bytes. */
export const samples: Record<string, number[]> = {
  'LF line ends': text('data: a\n\ndata: b\n\n'),
  'CR line ends': text('data: a\r\rdata: b\rdata: c\r\r'),
  'CRLF line ends': text('data: a\r\n\r\ndata: b\r\ndata: c\r\n\r\n'),
  'mixed line ends': text('data: a\r\ndata: b\n\rdata: c\r\r\ndata: d\n\n'),
  'a byte-order mark': text('\ufeffdata: a\n\n'),
  'two byte-order marks': text('\ufeff\ufeffdata: a\n\ndata: b\n\n'),
  'a byte-order mark further on': text('data: \ufeffa\n\n\ufeffdata: b\n\ndata: c\n\n'),
  'characters that look like a byte-order mark': text('ï»¿data: a\n\ndata: b\n\n'),
  'characters of two, three and four bytes': text('data: é€😀\n\n'),
  'bytes that are not UTF-8': [...text('data: a'), 0xff, 0xc3, ...text('b\n\n')],
  comments: text(': one\n:\ndata: a\n: two\ndata: b\n\n:three\n\n'),
  'spaces after the colon': text('data:a\n\ndata:  b\n\ndata:\tc\n\n'),
  'fields without a colon': text('data\n\ndata\ndata\n\nid\nevent\ndata: a\n\n'),
  'a colon in the value': text('data: a: b\n\n'),
  'unknown and misspelt fields': text('foo: 1\nData: x\n data: y\ndata : z\ndata: a\n\n'),
  'event names': text('event: one\ndata: a\n\ndata: b\n\nevent: one\n\ndata: c\n\nevent: one\nevent:\ndata: d\n\n'),
  ids: text('id: 1\ndata: a\n\ndata: b\n\nid: 2\n\ndata: c\n\nid:\ndata: d\n\n'),
  'an id with a NUL': text('id: 1\ndata: a\n\nid: 2\0\ndata: b\n\n'),
  'a NUL in the data': text('data: a\0b\n\n'),
  'retry fields': text('retry: 90000\nretry: soon\nretry\ndata: a\n\n'),
  'blank lines': text('\n\n\ndata: a\n\n\n\ndata: b\n\n'),
  'an unfinished last event': text('data: a\n\nid: 9\ndata: b\n'),
};

/** What Chromium's `EventSource` gives for each, as `[event, id, data]`. test/browser/streams.test.ts keeps it true. */
export const asChromiumReads: Record<string, string[][]> = (await import('./samples.json', { with: { type: 'json' } }))
  .default;
