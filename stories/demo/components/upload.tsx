import type { ChangeEvent, ReactElement } from 'react';
import { useMutation } from 'wirechart/react';
import { uploadDocument } from '../endpoints.ts';
import { formatSize } from '../format.ts';
import { Card } from './card.tsx';
import { Problem } from './problem.tsx';

// Large enough to outlast the socket's buffers, which would take a small file in one go.
const sampleSize = 24_000_000;

export function Upload(): ReactElement {
  const upload = useMutation(uploadDocument);
  const { isPending, progress, mutate, cancel } = upload;
  const share = progress?.direction === 'download' ? 1 : (progress?.loaded ?? 0) / (progress?.total || 1);
  const send = (file: File): void => void mutate({ path: { name: file.name }, body: file });

  function choose({ currentTarget: input }: ChangeEvent<HTMLInputElement>): void {
    if (input.files?.[0]) send(input.files[0]);
    input.value = '';
  }

  return (
    <Card title="Documents" state={upload}>
      {isPending ? (
        <div className="row">
          <progress aria-label="Upload" value={share} />
          <span className="percent">{Math.round(share * 100)}%</span>
          <button onClick={cancel}>Cancel</button>
        </div>
      ) : (
        <div className="row">
          <label className="button">
            Choose a file
            <input type="file" onChange={choose} />
          </label>
          <button onClick={() => send(new File([new Uint8Array(sampleSize)], 'sample.bin'))}>Send a sample</button>
        </div>
      )}
      {upload.isSuccess && (
        <p className="note">
          Received {upload.data.name}, {formatSize(upload.data.size)}.
        </p>
      )}
      <Problem state={upload} />
    </Card>
  );
}
