declare const process: { env: { NODE_ENV?: string } };

/** Bundlers replace this expression with a constant, as they do for React and Redux Toolkit. */
export const isDevelopment: boolean = process.env.NODE_ENV !== 'production';
