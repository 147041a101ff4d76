/** Pages on plain HTTP, React Native and Node before 24 have no Web Locks. */
export function webLocks(): LockManager | undefined {
  return (globalThis as { navigator?: Partial<Navigator> }).navigator?.locks;
}
