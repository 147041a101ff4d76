const host: Partial<Pick<Window, 'location' | 'navigator'>> = globalThis;

/** With or without Expo. */
export const inReactNative = (): boolean => host.navigator?.product === 'ReactNative';

/** Whether this runs in a page or a worker. Servers have no address, though Expo Router gives a native app one. */
export const inBrowser = (): boolean => !!host.location?.href && !inReactNative();

/** Whether this runs on a user's device. There the platform has an HTTP cache, and follows redirects out of sight. */
export const onDevice = (): boolean => inBrowser() || inReactNative();

/** Whether this is a server of Next.js, whose compiler puts a constant in the place of this variable. */
export const onNextServer = (): boolean => typeof process !== 'undefined' && !!process.env.NEXT_RUNTIME;

declare const process: { env: { NEXT_RUNTIME?: string } } | undefined;
