// @vitest-environment happy-dom
import { configureStore } from '@reduxjs/toolkit';
import { act, renderHook } from '@testing-library/react';
import { Provider, useSelector } from 'react-redux';
import { expect, test } from 'vitest';
import { query } from 'wirechart';
import { setup } from '../support/client.ts';

test("plain useSelector follows an entry in the app's store, and starts no request", async () => {
  const { client, server } = await setup((request) => request.reply('fine'));
  const store = configureStore({
    reducer: { wirechart: client.reducer },
    middleware: (getDefault) => getDefault().concat(client.middleware),
  });
  const getAccount = query('GET accounts/{id}');
  const args = { path: { id: 7 } };
  const { result, unmount } = renderHook(() => useSelector(client.selector(getAccount, args)), {
    wrapper: ({ children }) => <Provider store={store}>{children}</Provider>,
  });
  expect(result.current.status).toBe('idle');

  await act(() => client.fetch(getAccount, args));
  expect(result.current).toMatchObject({ status: 'success', data: 'fine' });
  expect(server.requests).toHaveLength(1);
  unmount();
});
