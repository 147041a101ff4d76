/** Pages on plain HTTP, React Native and Node before 24 have no Web Locks. */
export function webLocks(): LockManager | undefined {
  return (globalThis as { navigator?: Partial<Navigator> }).navigator?.locks;
}

/** Runs `work` under the Web Lock of this name, or without one if there are none. An abort ends the wait for it. */
export async function withLock(name: string, signal: AbortSignal, work: () => Promise<unknown>): Promise<unknown> {
  let hasBegun = false;
  function begin(): Promise<unknown> {
    hasBegun = true;
    return work();
  }
  try {
    return await (webLocks()?.request(name, { signal }, begin) ?? begin());
  } catch (error) {
    if (hasBegun || signal.aborted) throw error;
    // A sandboxed page has Web Locks, and refuses every request.
    return work();
  }
}
