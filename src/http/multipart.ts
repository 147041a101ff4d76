import { isPlainObject } from '../platform/plain.ts';
import { refuseBinary } from './converters.ts';
import { itemsOf, textOf, type Field } from './fields.ts';

/**
 * `FormData` picks a new boundary each time it is sent and hides its size. A `Blob` of parts replays byte for byte,
 * and still reads each file only as it goes out.
 */
export function encodeMultipart(fields: Field[], boundary: string): Blob {
  const parts = fields.flatMap(([name, value]) =>
    itemsOf(value).flatMap((item) => {
      const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`;
      if (item instanceof Blob) {
        const file = `; filename=${quote((item as Partial<File>).name ?? 'blob')}`;
        return [head, file, `\r\nContent-Type: ${item.type || 'application/octet-stream'}\r\n\r\n`, item, '\r\n'];
      }
      return isPlainObject(item)
        ? `${head}\r\nContent-Type: application/json\r\n\r\n${JSON.stringify(item, refuseBinary)}\r\n`
        : `${head}\r\n\r\n${textOf(item, `field "${name}"`)}\r\n`;
    }),
  );
  return new Blob([...parts, `--${boundary}--\r\n`]);
}

function quote(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}
