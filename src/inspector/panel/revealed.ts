import { createContext, type Context } from 'react';

/** The names in the inspector's `reveal` prop. */
export const Revealed: Context<readonly string[]> = /* @__PURE__ */ createContext<readonly string[]>([]);
