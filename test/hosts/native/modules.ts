import { EventEmitter } from 'node:events';
import { WebSocket } from 'ws';

// Stand-ins for the native side of React Native on Android, and for Expo's native fetch. They use Node's network.
// Where Android's NetworkingModule refuses a request, so do they, in its words.

type BlobData = { blobId: string; offset: number; size: number };
type Pairs = [string, string][];

/** `files` is the device's disk, by uri. `emit` sends an event to React Native's JavaScript. */
export function createNativeModules(files: Map<string, Buffer>, emit: (name: string, details: object) => void) {
  const blobs = new Map<string, Buffer>();
  const bytesOf = ({ blobId, offset, size }: BlobData) => blobs.get(blobId)!.subarray(offset, offset + size);
  function store(bytes: Uint8Array) {
    const blobId = crypto.randomUUID();
    blobs.set(blobId, Buffer.from(bytes));
    return blobId;
  }

  function read(uri: string) {
    if (!files.has(uri)) throw new Error(`Could not retrieve file for uri ${uri}`);
    return files.get(uri)!;
  }

  function encodeForm(parts: { headers: Pairs; string?: string; uri?: string }[], boundary: string) {
    const encoded = parts.flatMap(({ headers, string, uri }) => {
      if (string === undefined && uri === undefined) throw new Error('Unrecognized FormData part.');
      if (uri && !new Headers(headers).has('content-type')) {
        throw new Error('Binary FormData part needs a content-type header.');
      }
      const head = headers.map(([name, value]) => `${name}: ${value}\r\n`).join('');
      return [Buffer.from(`--${boundary}\r\n${head}\r\n`), uri ? read(uri) : Buffer.from(string!), Buffer.from('\r\n')];
    });
    return Buffer.concat([...encoded, Buffer.from(`--${boundary}--\r\n`)]);
  }

  function encodeBody(data: any, headers: Headers) {
    if (data.blob) return bytesOf(data.blob);
    if (data.formData) {
      const boundary = crypto.randomUUID();
      headers.set('content-type', `${headers.get('content-type') ?? 'multipart/form-data'}; boundary=${boundary}`);
      return encodeForm(data.formData, boundary);
    }
    if ((data.string ?? data.base64 ?? data.uri) === undefined) return undefined;
    if (!headers.has('content-type')) throw new Error('Payload is set but no content-type header specified');
    if (data.uri) return read(data.uri);
    return data.base64 === undefined ? Buffer.from(data.string) : Buffer.from(data.base64, 'base64');
  }

  const running = new Map<number, AbortController>();
  async function exchange(
    method: string,
    url: string,
    id: number,
    pairs: Pairs,
    data: any,
    type: string,
    isIncremental: boolean,
  ) {
    const { signal } = running.set(id, new AbortController()).get(id)!;
    // The JavaScript side learns the request's id only after this call has returned.
    await Promise.resolve();
    const headers = new Headers(pairs);
    const body = encodeBody(data, headers);
    if (body) for (const sent of [body.length >> 1, body.length]) emit('didSendNetworkData', [id, sent, body.length]);
    const response = await fetch(url, { method, headers, body: body as BodyInit, signal });
    emit('didReceiveNetworkResponse', [id, response.status, Object.fromEntries(response.headers), response.url]);
    const bytes = Buffer.from(await response.arrayBuffer());
    if (isIncremental) emit('didReceiveNetworkDataProgress', [id, bytes.length, bytes.length]);
    const blob = { blobId: store(bytes), offset: 0, size: bytes.length, type: response.headers.get('content-type') };
    emit('didReceiveNetworkData', [id, type === 'blob' ? blob : bytes.toString(type === 'base64' ? 'base64' : 'utf8')]);
  }

  class NativeResponse extends EventEmitter {
    answer!: Response;
    get _rawHeaders() {
      return [...this.answer.headers];
    }
    get status() {
      return this.answer.status;
    }
    get statusText() {
      return this.answer.statusText;
    }
    get url() {
      return this.answer.url;
    }
    get redirected() {
      return this.answer.redirected;
    }
    async startStreaming() {
      return new Uint8Array(await this.answer.arrayBuffer());
    }
    cancelStreaming() {}
    arrayBuffer() {
      return this.answer.arrayBuffer();
    }
    text() {
      return this.answer.text();
    }
  }

  class NativeRequest {
    controller = new AbortController();
    response: NativeResponse;
    constructor(response: NativeResponse) {
      this.response = response;
    }
    async start(url: string, init: RequestInit, body: BodyInit | null) {
      this.response.answer = await fetch(url, { ...init, body, signal: this.controller.signal });
    }
    cancel() {
      this.controller.abort();
    }
  }

  const sockets = new Map<number, WebSocket>();
  function connect(url: string, protocols: string[] | null, _options: object, id: number) {
    const socket = sockets.set(id, new WebSocket(url, protocols ?? [])).get(id)!;
    socket.on('open', () => emit('websocketOpen', { id, protocol: socket.protocol }));
    socket.on('message', (data: Buffer, isBinary) =>
      emit('websocketMessage', {
        id,
        type: isBinary ? 'binary' : 'text',
        data: data.toString(isBinary ? 'base64' : 'utf8'),
      }),
    );
    socket.on('error', ({ message }) => emit('websocketFailed', { id, message }));
    socket.on('close', (code, reason) => emit('websocketClosed', { id, code, reason: reason.toString() }));
  }

  return {
    WebSocketModule: {
      connect,
      send: (text: string, id: number) => sockets.get(id)!.send(text),
      sendBinary: (base64: string, id: number) => sockets.get(id)!.send(Buffer.from(base64, 'base64')),
      close: (code: number, reason: string, id: number) => sockets.get(id)!.close(code, reason),
    },
    Networking: {
      sendRequest(...call: Parameters<typeof exchange>) {
        exchange(...call).then(
          () => emit('didCompleteNetworkResponse', [call[2], '', false]),
          (error) => emit('didCompleteNetworkResponse', [call[2], error.message, false]),
        );
      },
      abortRequest: (id: number) => running.get(id)?.abort(),
    },
    BlobModule: {
      getConstants: () => ({ BLOB_URI_SCHEME: 'content' }),
      addNetworkingHandler() {},
      removeWebSocketHandler() {},
      createFromParts(parts: { type: string; data: any }[], blobId: string) {
        blobs.set(
          blobId,
          Buffer.concat(parts.map(({ type, data }) => (type === 'blob' ? bytesOf(data) : Buffer.from(data)))),
        );
      },
    },
    FileReaderModule: {
      readAsDataURL: async (blob: BlobData) => `data:;base64,${bytesOf(blob).toString('base64')}`,
      readAsText: async (blob: BlobData) => bytesOf(blob).toString(),
    },
    ExpoFetchModule: {
      NativeRequest,
      NativeResponse,
      unstable_createBlobData: async (bytes: Uint8Array) => store(bytes),
    },
  };
}
