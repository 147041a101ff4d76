import { fireEvent, within } from '@testing-library/dom';
import { StrictMode, type ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { expect, onTestFinished, vi } from 'vitest';
import type { Client } from 'wirechart';
import { Inspector } from 'wirechart/inspector';
import { WirechartProvider } from 'wirechart/react';

/** Renders something that has a shadow root, and gives what a user can see and do in it. */
export async function show(element: ReactNode) {
  const page = document.body.appendChild(document.createElement('div'));
  const root = createRoot(page);
  root.render(<StrictMode>{element}</StrictMode>);
  onTestFinished(() => {
    root.unmount();
    page.remove();
  });
  const shadow = () => page.querySelector('[data-wirechart]')?.shadowRoot as unknown as HTMLElement;
  await expect.poll(() => shadow()?.querySelector('svg')).toBeTruthy();

  const all = (selector: string) => [...shadow().querySelectorAll<HTMLElement>(selector)];
  const find = () => within(shadow().firstElementChild as HTMLElement);
  const press = async (name: string) =>
    fireEvent.click(
      await vi.waitUntil(
        () => all('button').find((button) => (button.getAttribute('aria-label') ?? button.textContent) === name),
        10_000,
      ),
    );

  /** The row of a tree that has this name. The last, if there are several. */
  const field = (name: string) =>
    vi.waitUntil(
      () => all('[role=treeitem]').findLast((row) => row.querySelector('.key, .section')?.textContent === name),
      10_000,
    );

  return {
    field,
    /** The text of each row of a tree, indented by its level. */
    tree: () =>
      all('[role=treeitem]').map(
        (row) => '  '.repeat(Number(row.getAttribute('aria-level')) - 1) + row.textContent.trim(),
      ),
    toggle: async (name: string) => fireEvent.click(await field(name)),
    find: (value: string) => fireEvent.change(find().getByLabelText('Find in this entry'), { target: { value } }),
    async edit(name: string, value: string, key = 'Enter') {
      fireEvent.dblClick(await field(name));
      const input = await find().findByLabelText(`New value of ${name}`);
      fireEvent.change(input, { target: { value } });
      fireEvent.keyDown(input, { key });
    },
    /** The entry's last request and its freshness. */
    facts: () => all('dd').map((fact) => fact.textContent.replace(/; at \S+$/, '')),
    all,
    press,
    unmount: () => root.unmount(),
    text: () => shadow().textContent,
    lit: () =>
      all('[data-active="true"]')
        .map((node) => node.dataset.state)
        .join(),
    marked: () => all('[data-taken]:not(.listed)').map((edge) => edge.textContent),
    /** The text of each row's cells. */
    rows: () =>
      all('[role=option]').map((row) =>
        [...row.querySelectorAll(':scope > :not(.lane)')].map((cell) => cell.textContent),
      ),
    pick: async (text: string) =>
      fireEvent.click(
        await vi.waitUntil(() => all('[role=option]').find((row) => row.textContent.includes(text)), 10_000),
      ),
    search: (value: string) => fireEvent.change(find().getByLabelText('Search'), { target: { value } }),
    open: (content: string) =>
      fireEvent.change(all('input[type=file]')[0]!, { target: { files: [new File([content], 'file.json')] } }),
    /** The text of the file that Save offers. */
    async save() {
      await new Promise(requestAnimationFrame);
      const offer = vi.spyOn(URL, 'createObjectURL').mockReturnValue('#');
      await press('Save');
      const file = offer.mock.lastCall![0] as Blob;
      offer.mockRestore();
      return file.text();
    },
  };
}

/** The inspector, after `app` under the client's provider. */
export const inspect = (client: Client, app?: ReactNode) =>
  show(
    <WirechartProvider client={client}>
      {app}
      <Inspector />
    </WirechartProvider>,
  );
