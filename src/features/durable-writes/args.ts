import { parse, stringify } from 'devalue';
import type { Args } from '../../endpoint/http-options.ts';
import { entriesOfForm } from '../../platform/bodies.ts';
import { inReactNative } from '../../platform/host.ts';
import { serialize } from '../../platform/storage/serialize.ts';

interface PackedFile {
  bytes: ArrayBuffer;
  type: string;
  name?: string;
  lastModified?: number;
}

/** A call's arguments as text. Files are apart, because reading them takes time and the rest must be copied at once. */
export interface PackedArgs {
  args: string;
  files?: string | undefined;
}

async function packFile(blob: Blob): Promise<PackedFile> {
  const { type, name, lastModified } = blob as File;
  return { bytes: await blob.arrayBuffer(), type, name, lastModified };
}

/** Rejects if a part of the arguments could not come back as it is, or if its files exceed `maxSize`. */
export async function packArgs(args: Args, maxSize: number): Promise<PackedArgs> {
  const blobs: Blob[] = [];
  const text = serialize(args, {
    Blob: (value: unknown) => value instanceof Blob && blobs.push(value),
    FormData: (value: unknown) => value instanceof FormData && entriesOfForm(value),
  });
  if (blobs.length > 0 && inReactNative()) {
    throw new TypeError(
      'React Native cannot make a Blob again from stored bytes. Pass the file as { uri, name, type }',
    );
  }
  if (blobs.reduce((size, blob) => size + blob.size, 0) > maxSize) throw new RangeError('its files exceed "maxSize"');
  return { args: text, files: blobs.length > 0 ? stringify(await Promise.all(blobs.map(packFile))) : undefined };
}

export function unpackArgs({ args, files }: PackedArgs): Args {
  const packed = files ? (parse(files) as PackedFile[]) : [];
  return parse(args, {
    Blob(number: number) {
      const { bytes, name, ...options } = packed[number - 1] as PackedFile;
      return name === undefined ? new Blob([bytes], options) : new File([bytes], name, options);
    },
    FormData(fields: [string, string | Blob][]) {
      const form = new FormData();
      for (const [name, value] of fields) form.append(name, value);
      return form;
    },
  }) as Args;
}
