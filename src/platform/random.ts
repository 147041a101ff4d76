/** Digits and dashes that no content will hold by chance. React Native has no `crypto`. */
export function randomMarker(): string {
  const { crypto } = globalThis as { crypto?: Partial<Crypto> };
  const weakNumber = (): number => Math.floor(Math.random() * 2 ** 32);
  return (crypto?.getRandomValues?.(new Uint32Array(4)) ?? Array.from({ length: 4 }, weakNumber)).join('-');
}
